// The plan itself: a list of its tables, and the one that is open, with all that is wrong or doubtful in it.

import { button, capitalised, causeOf, counted, hint, once } from "../parts.js";
import { state } from "../store.js";
import { remarksOn, saveEdit } from "../typing.js";
import { h } from "../view.js";
import { readBack } from "./read_back.js";
import { ruleList } from "./rules.js";
import { settingsForm, sheet } from "./sheet.js";

/** @import { Child, Form, Status, Tables } from "../types.d.ts" */
/** @import { Remark } from "../typing.js" */

const ALWAYS_LISTED = ["staff", "shift_types", "cover", "time_off", "requests", "rules", "settings"];
/** Each step of a new workplace, and the tables of which one must be filled for it. */
const STEPS = {
  "its people": ["staff"],
  "the shifts that they work": ["shift_types", "shifts"],
  "how many each shift needs": ["cover", "demand", "volumes"],
};

/** @type {(tables: Tables, table: string) => number} */
const rowsIn = (tables, table) => tables.cells[table].slice(1).filter((row) => row.some(Boolean)).length;

/** @type {(status: Status, form: Form, tables: Tables, remarks: Remark[], open: string) => Child} */
function tableList(status, form, tables, remarks, open) {
  /** @type {(table: string, title: string, badge?: Child) => Child} */
  const link = (table, title, badge) =>
    h("a", { href: `#${status.id}/plan/${table}`, "aria-current": table === open && "page" }, title, badge);
  /** @param {string} table */
  const linkTo = (table) => {
    const itsRemarks = remarks.filter((remark) => remark.sheet === table);
    const kind = itsRemarks.some((remark) => remark.isFault) ? "fault" : "warning";
    const mark = h("span", { class: `mark ${kind}`, role: "img", "aria-label": `, with a ${kind}` }, "!");
    return link(table, form.tables[table].title, itsRemarks.length > 0 && mark);
  };
  /** @param {string} table */
  const isListed = (table) => ALWAYS_LISTED.includes(table) || table === open || rowsIn(tables, table) > 0;
  const all = Object.keys(form.tables);
  return h(
    "nav",
    { class: "side", "aria-label": "Parts of the plan" },
    all.filter(isListed).map(linkTo),
    link("read", "Read-back"),
    h("details", {}, h("summary", {}, "More"), all.filter((table) => !isListed(table)).map(linkTo)),
  );
}

/** One with a question has its answers as buttons. @type {(status: Status, form: Form, remark: Remark, open: string) => Child} */
function remarkLine(status, form, remark, open) {
  const { sheet: table = "", rows, column } = remark;
  const hasCell = rows.length > 0 && table !== "settings";
  const place = [
    form.tables[table]?.title,
    hasCell && `row ${rows[0] + 1}`,
    hasCell && column && (form.titles[column] ?? column),
  ];
  const words = place.filter(Boolean).join(", ");
  return h(
    "li",
    { class: remark.isFault ? "notice" : "note" },
    words &&
      (table === open ? h("b", {}, `${words}: `) : [h("a", { href: `#${status.id}/plan/${table}` }, words), ": "]),
    capitalised(causeOf(remark)),
    remark.answers?.map((answer) => [" ", button(answer.says, () => saveEdit({ answer }), { class: "small" })]),
  );
}

/** @type {(status: Status, form: Form, tables: Tables) => Child} */
function editor(status, form, tables) {
  const asked = decodeURIComponent(state.route.table);
  const open = asked === "read" || Object.hasOwn(form.tables, asked) ? asked : "staff";
  const missing = Object.entries(STEPS).filter(([, some]) => some.every((table) => rowsIn(tables, table) === 0));
  const remarks = remarksOn(tables).filter((remark) => !missing.length || remark.rows.length > 0);
  const steps = missing.map((
    [words, [table]],
    place,
  ) => [place > 0 && ", then ", h("a", { href: `#${status.id}/plan/${table}` }, words)]);
  const here = remarks.filter((remark) => remark.sheet === open);
  const shown = remarks.filter((remark) => remark.isFault || !remark.sheet || remark.sheet === open);
  const hasCount = open !== "read" && open !== "settings";
  const content = open === "read" ? readBack(status) : [
    h(
      "h2",
      {},
      form.tables[open].title,
      " ",
      hasCount && h("span", { class: "quiet" }, counted(rowsIn(tables, open), "row")),
    ),
    open === "settings"
      ? settingsForm(form, tables, here)
      : open === "rules"
      ? ruleList(form, tables, here)
      : sheet(form, tables, open, here),
    h(
      "ul",
      { id: "remarks", "aria-live": "polite", "aria-label": "Mistakes and warnings" },
      shown.map((remark) => remarkLine(status, form, remark, open)),
    ),
    missing.length > 0 &&
    h("p", { class: "note", id: "steps" }, "Before it can be solved, the plan needs ", steps, "."),
  ];
  const isSolving = status.state === "solving";
  return h(
    "div",
    { class: "beside" },
    tableList(status, form, tables, remarks, open),
    h(
      "fieldset",
      { key: open, class: "plain", disabled: isSolving },
      isSolving && hint("The plan can be changed again once the solve has ended."),
      content,
    ),
  );
}

/** An instance that came from no plan has no tables. @type {(status: Status) => Child} */
export function planScreen(status) {
  if (state.refusals.tables && state.loaded.understood) return readBack(status);
  return once("form", (form) => once("tables", (tables) => editor(status, form, tables)));
}
