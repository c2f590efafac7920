// The roster's dialogs: change one person's day, mark them sick, and choose who steps in.

import { button, field, form, hint, notice, select, submit, table, valueOf } from "../parts.js";
import { api, change, ofPlan } from "../server.js";
import { codeOf, dayInShort, isLocked, shiftsOn, times, toggleLocks, typeCalled } from "../shifts.js";
import { openDialog, state, update } from "../store.js";
import { h } from "../view.js";

/** @import { Cell, Child, Grid, Person, Problem, Shift, Status } from "../types.d.ts" */

/**
 * Changes one shift, or without one adds one. On a day that may have two, the other stays.
 * @type {(grid: Grid, person: Person, day: number, shift: Shift | null) => () => Child}
 */
function shiftForm(grid, person, day, shift) {
  const today = shiftsOn(person, day);
  const beside = today.some((other) => other !== shift) && (shift ? { replaces: shift.start } : { beside: true });
  const cell = { employee: person.name, day, ...beside };
  const unused = grid.types.find(({ name }) => today.every((other) => other.type !== name));
  let shown = shift
    ? { name: shift.type ?? "", start: grid.hours[shift.start], end: grid.hours[shift.end] }
    : unused ?? { name: "", start: "", end: "" };
  /** @param {Event} event */
  const onchange = (event) => {
    shown = typeCalled(grid, valueOf(event)) ?? { ...shown, name: "" };
    update({});
  };
  /** @param {Record<string, string>} fields */
  const save = ({ type, start, end, post }) =>
    change("shift", { ...cell, type: type || null, start, end, post: post || null });
  const time = { type: "time", step: 60 * grid.period_minutes, required: true };
  return () => {
    const posts = typeCalled(grid, shown.name)?.posts ?? [];
    const post = select([["", "where needed"], ...posts], posts.find((name) => name === shift?.post) ?? "", {
      name: "post",
      key: shown.name,
    });
    return form(
      save,
      h(
        "fieldset",
        { disabled: isLocked(cell) },
        field(
          "Shift",
          select([...grid.types.map(({ name }) => name), ["", "by its times"]], shown.name, { name: "type", onchange }),
        ),
        posts.length > 0 && field("Post", post),
        field("Start", h("input", { ...time, name: "start", value: shown.start })),
        field("End", h("input", { ...time, name: "end", value: shown.end })),
        submit(shift ? "Save" : "Add shift"),
        shift && button("Remove", () => change("shift", cell)),
      ),
    );
  };
}

/** @param {Cell} cell */
export function editCell(cell) {
  const { grid } = state;
  const { employee, day } = cell;
  const person = grid?.people.find(({ name }) => name === employee);
  if (!grid || !person) return;
  const shifts = shiftsOn(person, day);
  const forms = [...shifts, ...(shifts.length < person.shifts_per_day ? [null] : [])].map((shift) =>
    shiftForm(grid, person, day, shift)
  );
  const others = grid.people.filter((other) => other !== person).map((
    other,
  ) => [other.name, `${other.name}: ${dayInShort(grid, other, day)}`]);
  const broken = grid.violations.filter((violation) =>
    violation.employee === employee && violation.days?.includes(day)
  );
  /** @param {Record<string, string>} fields */
  const swap = ({ other }) => change("swap", { first: cell, second: { employee: other, day } });
  openDialog(`${employee}, ${grid.days[day].title}`, () => [
    shifts.map((shift) =>
      hint(shift.work.map(([start, end, name]) => `${times(grid, start, end)} ${name}`).join(", "))
    ),
    broken.map(({ message }) => notice(message)),
    forms.map((view) => view()),
    others.length > 0 && form(
      swap,
      h(
        "fieldset",
        { disabled: isLocked(cell) },
        field("Swap with", select(others, others[0][0], { name: "other" })),
        h("button", {}, "Swap"),
      ),
    ),
    h(
      "div",
      { class: "row" },
      button(isLocked(cell) ? "Unlock" : "Lock", () => toggleLocks([cell])),
      button("Sick…", () => markSick(cell)),
    ),
  ]);
}

/** @param {Cell} cell */
export function markSick({ employee, day }) {
  const days = state.grid?.days.map(({ title }, number) => [String(number), title]).slice(day) ?? [];
  const openShifts = () => state.status?.open_shifts.length ?? 0;
  /** @param {Record<string, string>} fields */
  const confirm = async ({ last }) => {
    const known = openShifts();
    const isSaved = await change("sickness", { employee, first_day: day, last_day: Number(last) });
    if (isSaved && openShifts() > known) chooseStandIn(known);
  };
  const fields = h("fieldset", {}, field("Up to", select(days, String(day), { name: "last" })), submit("Mark sick"));
  openDialog(`${employee} is sick from ${days[0][1]}`, () => form(confirm, fields));
}

/** @type {(grid: Grid, shift: Status["open_shifts"][number]) => string} */
export const openShiftTitle = (grid, shift) =>
  `${codeOf(grid, shift)} on ${grid.days[shift.day].title}, for ${shift.employee}`;

/** @param {number} open_shift its place among the plan's */
export async function chooseStandIn(open_shift) {
  const { grid, status } = state;
  if (!grid || !status) return;
  /** @param {string | null} employee */
  const accept = (employee) => change("stand-ins", { open_shift, employee });
  /** @type {Child} */
  let list = hint("Looking…");
  const title = `Who can step in: ${openShiftTitle(grid, status.open_shifts[open_shift])}`;
  openDialog(title, () => [list, h("p", {}, button("Leave it unfilled", () => accept(null)))]);
  try {
    /** @type {{ employee: string, violations: Problem[], missed_wishes: string[] }[]} */
    const found = await api(ofPlan(`stand-ins?open_shift=${open_shift}`));
    const rows = found.map(({ employee, violations, missed_wishes }) => [
      employee,
      violations.length
        ? h("span", { class: "broken" }, [...new Set(violations.map(({ rule }) => rule))].join("; "))
        : "none",
      missed_wishes.join("; "),
      button("Accept", () => accept(employee), { "aria-label": `Accept ${employee}` }),
    ]);
    list = rows.length
      ? table("Stand-ins", ["Who, the best first", "Rules broken", "Wishes missed", ""], rows)
      : h("p", {}, "Nobody is free that day.");
  } catch (error) {
    list = notice(error instanceof Error ? error.message : String(error));
  }
  update({});
}
