// The first screen: the workplaces with their periods, and three ways to begin another.

import { button, card, dates, field, form, hint, once, select, submit } from "../parts.js";
import { api, tell } from "../server.js";
import { dropZone, sent } from "../uploads.js";
import { h } from "../view.js";

/** @import { Answer, Child, Listed, Status } from "../types.d.ts" */

const TEMPLATES = {
  shop: "Shop",
  "call-centre": "Call centre",
  ward: "Ward",
  restaurant: "Restaurant",
  "on-call": "On-call rota",
};
const LENGTHS = [["7", "A week"], ["14", "Two weeks"], ["28", "Four weeks"], ["month", "To the end of the month"]];
const MONDAY = 1;

/** @type {(status: Status | undefined, table: string) => void} */
function open(status, table) {
  if (status) location.hash = `${status.id}/plan/${table}`;
}

/** @type {(day: Date) => string} */
const isoDate = (day) => day.toISOString().slice(0, 10);

function nextMonday() {
  const day = new Date();
  day.setUTCDate(day.getUTCDate() + 1 + (MONDAY + 6 - day.getUTCDay()) % 7);
  return isoDate(day);
}

/** @param {Record<string, string>} fields */
async function begin({ name, first_day, length }) {
  const last = new Date(first_day);
  if (length === "month") last.setUTCMonth(last.getUTCMonth() + 1, 0);
  else last.setUTCDate(last.getUTCDate() + Number(length) - 1);
  open(await api("workplaces", { name, first_day, last_day: isoDate(last) }).catch(tell), "staff");
}

/** @type {(file: File, answers: Answer[]) => Promise<void>} */
const upload = async (file, answers) => open(await sent("plans", "POST", file, answers), "read");

/** The earliest first. @type {(periods: Listed[]) => Child} */
export function periodLinks(periods) {
  const inOrder = periods.toSorted((one, other) => (one.first ?? "").localeCompare(other.first ?? ""));
  return h(
    "ul",
    { class: "periods" },
    inOrder.map((plan) => {
      const stage = plan.state === "solving" ? "solving" : plan.is_published ? "published" : "draft";
      return h(
        "li",
        {},
        h("a", { href: `#${plan.id}` }, dates(plan.first, plan.last) || plan.name),
        " ",
        h("span", { class: "badge" }, stage),
      );
    }),
  );
}

/** @type {(plans: Listed[]) => Child} */
function workplaces(plans) {
  const ids = [...new Set(plans.map((plan) => plan.workplace))];
  return ids.map((id) => {
    const periods = plans.filter((plan) => plan.workplace === id);
    const totals = h("a", { href: `#${periods[0].id}/periods` }, "Running totals, and the next period");
    return card(periods[0].name, periodLinks(periods), totals);
  });
}

export function homeScreen() {
  const fields = h(
    "fieldset",
    {},
    field("Name of the workplace", h("input", { name: "name", required: true, maxlength: 200 })),
    field("First day", h("input", { name: "first_day", type: "date", required: true, value: nextMonday() })),
    field("Length", select(LENGTHS, "14", { name: "length" })),
    submit("Begin"),
  );
  const templates = Object.entries(TEMPLATES).map(([kind, title]) =>
    h(
      "li",
      {},
      button(title, async () => open(await api(`templates/${kind}`, {}).catch(tell), "staff")),
      h("a", { href: `/api/templates/${kind}.xlsx`, "aria-label": `${title} as a workbook` }, "as a workbook"),
    )
  );
  return [
    h("div", { class: "cards", id: "workplaces" }, once("plans", workplaces)),
    h(
      "div",
      { class: "cards" },
      card("Begin from nothing", hint("You then type or paste its people, shifts and need."), form(begin, fields)),
      card("Or change an example", h("ul", { class: "templates" }, templates)),
      card(
        "Or bring a workbook",
        dropZone("Drop your workbook here", "with your staff, shifts, need and rules", upload),
      ),
    ),
  ];
}
