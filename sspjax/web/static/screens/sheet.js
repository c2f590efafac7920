// A table of the plan as a grid of inputs, which takes the keyboard and a paste from a spreadsheet.

import { button, causeOf, field, form as formOf, hint, select, submit } from "../parts.js";
import { closeDialog, openDialog, state, update } from "../store.js";
import { dropTrial, pastedRows, saveEdit, tableShown, tryEdit } from "../typing.js";
import { h } from "../view.js";

/** @import { Child, Form, Props, Tables } from "../types.d.ts" */
/** @import { Remark } from "../typing.js" */
/** @typedef {{ name: string, title: string, list?: string, size: number }} Column */
/** @typedef {{ cause: string, isFault: boolean }} Mark */

const ROWS_AT_ONCE = 200;
const GROUP = " (group)";
const KEYS =
  "Arrows and Enter move, Escape takes back what was typed, and Ctrl+Z undoes. Cells from a spreadsheet can be pasted, with or without their headers.";

/** @type {(form: Form, column: string) => string} */
const titleOf = (form, column) => form.titles[column] ?? column.replace(GROUP, "").replaceAll("_", " ");

/** @type {(table: string, row: number, column: string) => string} */
const idOf = (table, row, column) => `${table}-${row}-${column}`.replaceAll(" ", "_");

/** @type {(table: string, row: number, column: string, text: string, label: string, mark?: Mark) => Props} */
const inputProps = (table, row, column, text, label, mark) => ({
  id: idOf(table, row, column),
  value: text,
  "data-saved": text,
  "data-row": row,
  "data-column": column,
  "aria-label": label,
  "aria-invalid": mark?.isFault && "true",
  "aria-description": mark?.cause,
  class: mark && (mark.isFault ? "fault" : "warning"),
  autocomplete: "off",
});

/** @param {{ table: string, row: number, columns: Column[], cells: Record<string, string>, marks: Record<string, Mark>, isNew: boolean }} props */
function Row({ table, row, columns, cells, marks, isNew }) {
  const name = cells[columns[0].name] || `row ${row + 1}`;
  const inputs = columns.map(({ name: column, title, list, size }) => {
    const mark = marks[column];
    const props = inputProps(
      table,
      row,
      column,
      cells[column] ?? "",
      `${title}, ${column === columns[0].name ? `row ${row + 1}` : name}`,
      mark,
    );
    return h(
      "td",
      {},
      h("input", { ...props, list, size }),
      mark && h("span", { class: "tip", "aria-hidden": "true" }, mark.cause),
    );
  });
  const remove = button("✕", () => saveEdit({ table, remove: row }), {
    class: "remove",
    "aria-label": `Remove ${name}`,
    tabindex: -1,
  });
  return h("tr", {}, h("th", { scope: "row" }, isNew ? "+" : row + 1), inputs, h("td", {}, !isNew && remove));
}

/** A remark without a column of this table marks the row's first. @type {(remarks: Remark[], row: number, columns: string[]) => Record<string, Mark>} */
function marksOf(remarks, row, columns) {
  const here = remarks.filter((remark) => remark.rows.includes(row)).reverse(); // so that a fault wins
  return Object.fromEntries(here.map((remark) => [
    columns.includes(remark.column ?? "") ? remark.column : columns[0],
    { cause: causeOf(remark), isFault: remark.isFault },
  ]));
}

/** @type {(input: HTMLInputElement) => { row: number, column: string, text: string }} */
const cellOf = (input) => ({ row: Number(input.dataset.row), column: input.dataset.column ?? "", text: input.value });

/** @param {HTMLInputElement} input */
function takeBack(input) {
  input.value = input.dataset.saved ?? "";
  delete input.dataset.isTyping;
  dropTrial();
}

/** @param {string} table @param {HTMLInputElement} input */
function commit(table, input) {
  delete input.dataset.isTyping;
  if (input.value.trim() === input.dataset.saved) takeBack(input);
  else saveEdit({ table, cells: [cellOf(input)] });
}

/** The sideways arrows leave a cell only from its ends. @type {(event: KeyboardEvent, input: HTMLInputElement) => number[] | undefined} */
function stepOf(event, input) {
  if (event.key === "Enter") return [event.shiftKey ? -1 : 1, 0];
  if (event.altKey || event.shiftKey) return undefined;
  if (event.key === "ArrowLeft" && input.selectionStart === 0) return [0, -1];
  if (event.key === "ArrowRight" && input.selectionEnd === input.value.length) return [0, 1];
  return { ArrowUp: [-1, 0], ArrowDown: [1, 0] }[event.key];
}

/** @param {KeyboardEvent} event @param {HTMLInputElement} input @param {string} table @param {string[]} columns */
async function onKey(event, input, table, columns) {
  const { row, column } = cellOf(input);
  const step = stepOf(event, input);
  if (event.key === "Escape") takeBack(input);
  if (event.key === "Delete" && event.shiftKey && event.ctrlKey) saveEdit({ table, remove: row });
  if (!step || event.isComposing) return;
  event.preventDefault();
  if (input.dataset.isTyping) commit(table, input);
  await null; // by when a new last row is drawn
  const next = document.getElementById(
    idOf(table, row + step[0], columns[columns.indexOf(column) + step[1]] ?? column),
  );
  if (next instanceof HTMLInputElement) next.select();
  next?.focus();
}

/**
 * Cells go to the right of, and below, the one in focus. Under a row of headers, each goes to the column of its header.
 * @param {ClipboardEvent} event @param {HTMLInputElement} input @param {string} table @param {string[]} columns @param {Form} form
 */
function onPaste(event, input, table, columns, form) {
  const pasted = pastedRows(event.clipboardData?.getData("text/plain") ?? "");
  if (pasted.flat().length < 2) return;
  event.preventDefault();
  const start = cellOf(input);
  const known = [...columns, ...form.tables[table].columns];
  /** @param {string} text */
  const columnCalled = (text) =>
    known.find((name) => [name, titleOf(form, name)].some((title) => title.toLowerCase() === text.toLowerCase()));
  const hasHeader = pasted.length > 1 && columnCalled(pasted[0][0]) !== undefined;
  const targets = hasHeader
    ? pasted[0].map((text) => columnCalled(text) ?? text)
    : columns.slice(columns.indexOf(start.column));
  const cells = pasted.slice(Number(hasHeader)).flatMap((texts, down) =>
    texts.map((text, right) => ({ row: start.row + down, column: targets[right] || `column ${right + 1}`, text }))
  );
  takeBack(input);
  saveEdit({ table, cells: cells.filter(({ column, text }) => text || targets.includes(column)) });
}

/** One listener of each kind serves all inputs. @type {(table: string, columns: string[], form: Form) => Props} */
function listeners(table, columns, form) {
  /** @type {<Kind extends Event>(act: (event: Kind, input: HTMLInputElement) => unknown) => (event: Kind) => void} */
  const on = (act) => (event) => void (event.target instanceof HTMLInputElement && act(event, event.target));
  return {
    oninput: on((_, input) => {
      input.dataset.isTyping = "yes";
      tryEdit({ table, cells: [cellOf(input)] });
    }),
    onchange: on((_, input) => input.dataset.isTyping && commit(table, input)),
    onkeydown: on((/** @type {KeyboardEvent} */ event, input) => onKey(event, input, table, columns)),
    onpaste: on((/** @type {ClipboardEvent} */ event, input) => onPaste(event, input, table, columns, form)),
  };
}

/** @param {Form} form @param {string} table @param {string[]} header */
function addColumn(form, table, header) {
  /** @param {string} column */
  const add = (column) => {
    update({ addedColumns: { ...state.addedColumns, [table]: [...state.addedColumns[table] ?? [], column] } });
    closeDialog();
  };
  /** @type {(title: string, control: import("../types.d.ts").View, action: string, ending?: string) => Child} */
  const way = (title, control, action, ending = "") =>
    formOf(({ column }) => add(column.trim() + ending), h("fieldset", {}, field(title, control), submit(action)));
  const others = form.tables[table].columns.filter((column) => !header.includes(column));
  const required = { name: "column", required: true };
  openDialog("Add a column", () => [
    table === "cover" &&
    way("A date with a need of its own", h("input", { ...required, type: "date" }), "Add the date"),
    table === "staff" && way("A group, such as Senior or Team", h("input", required), "Add the group", GROUP),
    table === "staff" && hint("Give its members an x, or each person a value such as A or B. Rules can then name it."),
    others.length > 0 &&
    way(
      "Column",
      select(others.map((column) => [column, titleOf(form, column)]), others[0], required),
      "Add the column",
    ),
  ]);
}

/** @type {(form: Form, tables: Tables, table: string, remarks: Remark[]) => Child} */
export function sheet(form, tables, table, remarks) {
  const { header: all, rows } = tableShown(tables, table);
  const header = all.filter((column) => column !== "row id");
  const columns = header.map((name) => {
    const title = titleOf(form, name);
    const longest = rows.reduce((most, row) => Math.max(most, row[name]?.length ?? 0), title.length);
    const isNaming = table === "staff" && name === "employee";
    const size = Math.min(30, 4 * Math.ceil(longest / 4)); // in steps, so that typing seldom redraws every row
    return { name, title, size, list: name in form.suggested && !isNaming ? `list-${name}` : undefined };
  });
  const count = state.rowsShown[table] ?? ROWS_AT_ONCE;
  const numbers = [...rows.keys()].filter((row) =>
    row < count || row >= rows.length - 3 || remarks.some((remark) => remark.rows.includes(row))
  );
  const body = [...numbers, rows.length].map((row) =>
    h(Row, {
      key: row,
      table,
      row,
      columns,
      cells: rows[row] ?? {},
      marks: marksOf(remarks, row, header),
      isNew: row === rows.length,
    })
  );
  const lists = columns.filter(({ list }) => list).map(({ name, list }) =>
    h(Suggestions, { id: list, options: form.suggested[name].flatMap((kind) => tables.choices[kind]) })
  );
  const head = h("tr", {}, h("td"), columns.map(({ title }) => h("th", { scope: "col" }, title)), h("td"));
  const grid = h(
    "table",
    { class: "sheet", "aria-label": form.tables[table].title, ...listeners(table, header, form) },
    h("thead", {}, head),
    h("tbody", {}, body),
  );
  const showMore = () => update({ rowsShown: { ...state.rowsShown, [table]: count + 2 * ROWS_AT_ONCE } });
  return h(
    "div",
    {},
    h(
      "div",
      { class: "row" },
      hint(form.tables[table].hint),
      button("Add a column…", () => addColumn(form, table, all), { class: "small last" }),
    ),
    h("div", { class: "scroll tall" }, grid),
    numbers.length < rows.length && button(`Show more of the ${rows.length} rows`, showMore),
    hint(KEYS, " Ctrl+Shift+Delete removes a row."),
    lists,
  );
}

/** @param {{ id: string, options: string[] }} props */
const Suggestions = ({ id, options }) => h("datalist", { id }, options.map((value) => h("option", { value })));

/** @type {(form: Form, tables: Tables, remarks: Remark[]) => Child} */
export function settingsForm(form, tables, remarks) {
  const fields = tableShown(tables, "settings").rows.map(({ setting, value }, row) => {
    const { title, example } = form.settings[setting] ?? { title: titleOf(form, setting ?? ""), example: "" };
    const mark = marksOf(remarks, row, ["value"]).value;
    const input = h("input", {
      ...inputProps("settings", row, "value", value ?? "", title, mark),
      placeholder: example && `such as ${example}`,
    });
    return h("div", {}, field(title, input), mark && h("small", { class: "broken" }, mark.cause));
  });
  return h("div", { class: "settings", ...listeners("settings", ["value"], form) }, fields);
}
