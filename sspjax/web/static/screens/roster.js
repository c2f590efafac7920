// The roster as a grid of people by days, for mouse, touch and keyboard.

import { amount, button, hint, listCard } from "../parts.js";
import { change } from "../server.js";
import { codeOf, times, toggleLocks, typeCalled } from "../shifts.js";
import { say, state, update } from "../store.js";
import { h } from "../view.js";
import { chooseStandIn, editCell, markSick, openShiftTitle } from "./roster_dialogs.js";

/** @import { Cell, Child, Grid, Person, Props, Shift, Status } from "../types.d.ts" */
/** @typedef {{ shifts: { code: string, colour: string }[], label: string, classes: string, tick: string, isMovable: boolean, isWeekend: boolean }} Look */

/** @type {Record<string, number[]>} */
const STEPS = { ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1] };
const KEYS = "Click a day to change it, or drag it onto another. A name or a date locks its row or column. " +
  "Keys: arrows, Enter, Delete; M picks up and puts down; L locks; S is sick; Ctrl+Z undoes.";

/** @type {(employee: string, day: number) => string} */
const keyOf = (employee, day) => `${day} ${employee}`;

/** @type {(node: HTMLElement) => Cell} */
const cellOf = (node) => ({
  employee: state.grid?.people[Number(node.dataset.row)].name ?? "",
  day: Number(node.dataset.day),
});

/** @param {Cell} second */
function putDown(second) {
  const first = state.held;
  update({ held: null, message: "" });
  if (first && keyOf(first.employee, first.day) !== keyOf(second.employee, second.day)) {
    change("swap", { first, second });
  }
}

/** @param {KeyboardEvent} event @param {HTMLElement} node */
function onKey(event, node) {
  const cell = cellOf(node);
  const letter = event.key.toLowerCase();
  if (event.ctrlKey || event.metaKey || event.altKey) return;
  if (event.key in STEPS) {
    const [down, right] = STEPS[event.key];
    document.getElementById(`cell-${Number(node.dataset.row) + down}-${cell.day + right}`)?.focus();
  } else if (event.key === "Enter" || event.key === " ") node.click();
  else if (event.key === "Delete" || event.key === "Backspace") change("shift", cell);
  else if (letter === "l") toggleLocks([cell]);
  else if (letter === "s") markSick(cell);
  else if (event.key === "Escape") putDown(state.held ?? cell);
  else if (letter === "m" && state.held) putDown(cell);
  else if (letter === "m") {
    update({ held: cell });
    say("Go to the day to swap it with, and press M again.");
  } else return;
  event.preventDefault();
}

/** @type {<Kind extends Event>(act: (event: Kind, node: HTMLElement) => unknown) => (event: Kind) => void} */
const on = (act) => (event) => {
  const node = event.target instanceof Element && event.target.closest(".cell");
  if (node instanceof HTMLElement) act(event, node);
};

/** One listener of each kind serves all cells, since a large grid has thousands. @type {Props} */
const LISTENERS = {
  onkeydown: on(onKey),
  onclick: on((_, node) => state.held ? putDown(cellOf(node)) : editCell(cellOf(node))),
  ondragstart: on((/** @type {DragEvent} */ event, node) => {
    update({ held: cellOf(node) });
    event.dataTransfer?.setData("text/plain", cellOf(node).employee);
  }),
  ondragover: on((event) => state.held && event.preventDefault()),
  ondrop: on((event, node) => {
    event.preventDefault();
    putDown(cellOf(node));
  }),
  ondragend: () => update({ held: null }),
};
const onfocus = on((_, node) => update({ focused: [Number(node.dataset.row), Number(node.dataset.day)] }));

/** Locks, requests and broken rules, by cell. @param {Grid} grid @param {Status["locks"]} locks */
function marksOf(grid, locks) {
  /** @type {Map<string, Grid["requests"][number]>} */
  const requests = new Map();
  for (const request of grid.requests) {
    const key = keyOf(request.employee, request.day);
    if (requests.get(key)?.is_granted !== false) requests.set(key, request);
  }
  const broken = grid.violations.flatMap((violation) =>
    (violation.days ?? []).map((day) => /** @type {const} */ ([keyOf(violation.employee ?? "", day), violation]))
  );
  return { locks: new Set(locks.map(([name, day]) => keyOf(name, day))), requests, broken: new Map(broken) };
}

/** @type {(grid: Grid, marks: ReturnType<typeof marksOf>, person: Person, day: number, shifts: Shift[]) => Look} */
function lookOf(grid, marks, person, day, shifts) {
  const key = keyOf(person.name, day);
  const request = marks.requests.get(key);
  const violation = marks.broken.get(key);
  const isLocked = marks.locks.has(key);
  const isBroken = violation && (shifts.length > 0 || (violation.days?.length ?? 0) <= 2);
  const isAway = shifts.length === 0 && person.away.includes(day);
  const work = shifts.map((shift) =>
    [shift.type, shift.post, times(grid, shift.start, shift.end)].filter(Boolean).join(" ")
  );
  const words = [
    `${person.name}, ${grid.days[day].title}: ${work.join(", ") || (isAway ? "away" : "off")}`,
    isLocked && "locked",
    request && `${request.name}, ${request.is_granted ? "granted" : "not granted"}`,
    isBroken && violation.message,
  ];
  return {
    shifts: shifts.map((shift) => ({
      code: codeOf(grid, shift),
      colour: typeCalled(grid, shift.type)?.colour ?? "#ddd",
    })),
    label: words.filter(Boolean).join("; "),
    classes: ["cell", isLocked && "locked", isBroken && "is-broken", isAway && "away"].filter(Boolean).join(" "),
    tick: request ? (request.is_granted ? "✓" : "✗") : "",
    isMovable: shifts.length > 0 && !isLocked,
    isWeekend: grid.days[day].is_weekend,
  };
}

/** @type {(id: string, text: string, what: string, cells: Cell[], isOn: boolean) => Child} */
const lockButton = (id, text, what, cells, isOn) =>
  button(text, () => toggleLocks(cells), {
    id,
    class: isOn && "locked",
    "aria-pressed": String(isOn),
    "aria-label": `Lock ${what}`,
  });

/** @param {{ name: string, hours: number, row: number, looks: Look[], focusedDay: number, heldDay: number }} props */
function PersonRow({ name, hours, row, looks, focusedDay, heldDay }) {
  const cells = looks.map((look, day) => {
    const props = {
      role: "button", // Firefox drags no real one
      id: `cell-${row}-${day}`,
      class: look.classes + (day === heldDay ? " held" : ""),
      "data-row": row,
      "data-day": day,
      title: look.label,
      "aria-label": look.label,
      tabindex: day === focusedDay ? 0 : -1,
      draggable: String(look.isMovable),
      onfocus,
    };
    const content = [
      look.shifts.map(({ code, colour }) => h("div", { style: { backgroundColor: colour } }, code)),
      look.tick && h("sup", {}, look.tick),
    ];
    return h("td", { class: look.isWeekend && "weekend" }, h("div", props, content));
  });
  const days = looks.map((_, day) => ({ employee: name, day }));
  const lock = lockButton(
    `person-${row}`,
    name,
    `all days of ${name}`,
    days,
    looks.every((look) => look.classes.includes("locked")),
  );
  return h("tr", {}, h("th", { scope: "row" }, lock), cells, h("td", {}, amount(hours)));
}

/** @param {{ grid: Grid }} props */
function Cover({ grid }) {
  /** @type {(title: string, cells: { text: string, isShort: boolean }[]) => Child} */
  const row = (title, cells) =>
    h(
      "tr",
      {},
      h("th", { scope: "row", title }, title),
      cells.map(({ text, isShort }) => h("td", { class: isShort && "short" }, text)),
      h("td"),
    );
  const staffing = grid.staffing.map(({ name, types, post, have, need }) => {
    const hasType = types?.length === 1 && !name.endsWith(` ${types[0]}`);
    const title = post ? `${types?.join(", ") ?? "All"}: ${post}` : hasType ? `${types[0]}: ${name}` : name;
    return row(
      title,
      have.map((people, day) => ({
        text: need[day] ? `${people}/${need[day]}` : String(people),
        isShort: people < need[day],
      })),
    );
  });
  const demand = grid.activities.filter(({ demand }) => demand.some(Boolean)).map(({ name, demand, cover }) =>
    row(
      `${name}, h short`,
      grid.days.map(({ start, end }) => {
        const short = demand.slice(start, end).reduce(
          (sum, need, at) => sum + Math.max(need - cover[start + at], 0),
          0,
        );
        return { text: short ? amount(short * grid.period_minutes / 60) : "·", isShort: short > 0 };
      }),
    )
  );
  return h("tfoot", {}, staffing, demand);
}

/** The month stands under the first day, and under each first of a month. @type {(grid: Grid, locks: Set<string>) => Child} */
function dayHeaders(grid, locks) {
  return grid.days.map(({ title, is_weekend }, day) => {
    const [weekday, number, month = ""] = title.split(" ");
    const cells = grid.people.map(({ name }) => ({ employee: name, day }));
    const text = `${weekday}\n${number}${day === 0 || number === "1" ? ` ${month}` : ""}`;
    const lock = lockButton(
      `day-${day}`,
      text,
      title,
      cells,
      cells.every(({ employee }) => locks.has(keyOf(employee, day))),
    );
    return h("th", { scope: "col", class: is_weekend && "weekend" }, lock);
  });
}

/** @param {{ grid: Grid, locks: Status["locks"], focused: number[], held: Cell | null }} props */
function Roster({ grid, locks, focused, held }) {
  const marks = marksOf(grid, locks);
  const [focusedRow, focusedDay] = focused[0] < grid.people.length && focused[1] < grid.days.length ? focused : [0, 0];
  const rows = grid.people.map((person, row) => {
    const byDay = Map.groupBy(person.shifts, (shift) => shift.day);
    return h(PersonRow, {
      name: person.name,
      hours: person.hours,
      row,
      looks: grid.days.map((_, day) => lookOf(grid, marks, person, day, byDay.get(day) ?? [])),
      focusedDay: row === focusedRow ? focusedDay : -1,
      heldDay: held?.employee === person.name ? held.day : -1,
    });
  });
  const head = h("tr", {}, h("td"), dayHeaders(grid, marks.locks), h("th", { scope: "col" }, "Hours"));
  return h(
    "table",
    { class: "grid", "aria-label": "Roster", ...LISTENERS },
    h("thead", {}, head),
    h("tbody", {}, rows),
    h(Cover, { grid }),
  );
}

/** @type {(status: Status, grid: Grid) => Child} */
export function rosterScreen(status, grid) {
  const open = status.open_shifts.map((shift, number) => [
    openShiftTitle(grid, shift),
    " ",
    button("Who can step in?", () => chooseStandIn(number), { class: "small" }),
  ]);
  return [
    h(
      "div",
      { class: "scroll tall", id: "grid" },
      h(Roster, { grid, locks: status.locks, focused: state.focused, held: state.held }),
    ),
    hint(KEYS),
    listCard("Open shifts", open),
    h(
      "div",
      { id: "violations" },
      listCard("Broken rules", grid.violations.map(({ message }) => h("span", { class: "broken" }, message))),
    ),
  ];
}
