// The roster as a grid of people by days, for mouse, touch and keyboard.

import { amount, button, h, say, section } from "./dom.js";
import { chooseStandIn, editCell, markSick, openShiftTitle } from "./editor.js";
import { change, codeOf, plan, shiftsOn, times, toggleLocks, typeOf } from "./plan.js";

const STEPS = { ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1] };
const KEYS = "Click a day to change it, or drag it onto another. Keys: arrows, Enter, Delete; M picks up and puts down; L locks; S is sick; Ctrl+Z undoes.";
let held = null; // the cell that is being moved
let current = [0, 0]; // the row and day that Tab comes to

const key = (employee, day) => `${day} ${employee}`;
const cellOf = (node) => ({ employee: plan.grid.people[node.dataset.row].name, day: Number(node.dataset.day) });

function putDown(second) {
  const first = held;
  held = null;
  document.querySelector(".held")?.classList.remove("held");
  if (first && key(first.employee, first.day) !== key(second.employee, second.day)) change("swap", { first, second });
}

function onKey(event, node) {
  const [cell, letter] = [cellOf(node), event.key.toLowerCase()];
  if (event.ctrlKey || event.metaKey || event.altKey) return;
  if (event.key in STEPS) {
    const [down, right] = STEPS[event.key];
    document.getElementById(`cell-${Number(node.dataset.row) + down}-${cell.day + right}`)?.focus();
  } else if (event.key === "Enter" || event.key === " ") node.click();
  else if (event.key === "Delete" || event.key === "Backspace") change("shift", cell);
  else if (letter === "l") toggleLocks([cell]);
  else if (letter === "s") markSick(cell.employee, cell.day);
  else if (event.key === "Escape") putDown(held ?? cell);
  else if (letter === "m" && held) putDown(cell);
  else if (letter === "m") {
    held = cell;
    node.classList.add("held");
    say("Go to the day to swap it with, and press M again.");
  } else return;
  event.preventDefault();
}

// One listener of each kind serves all cells, since a large grid has thousands.
function listeners() {
  const on = (act) => (event) => {
    const node = event.target.closest?.(".cell");
    if (node) act(event, node);
  };
  return {
    onkeydown: on(onKey),
    onclick: on((_, node) => (held ? putDown(cellOf(node)) : editCell(...Object.values(cellOf(node))))),
    onfocusin: on((_, node) => {
      document.getElementById(`cell-${current.join("-")}`)?.setAttribute("tabindex", -1);
      current = [Number(node.dataset.row), Number(node.dataset.day)];
      node.setAttribute("tabindex", 0);
    }),
    ondragstart: on((event, node) => {
      held = cellOf(node);
      event.dataTransfer.setData("text/plain", held.employee);
    }),
    ondragover: on((event) => held && event.preventDefault()),
    ondrop: on((event, node) => {
      event.preventDefault();
      putDown(cellOf(node));
    }),
    ondragend: () => (held = null),
  };
}

function marksOf(grid) {
  const marks = { locks: new Set(plan.status.locks.map((cell) => key(...cell))), requests: new Map(), broken: new Map() };
  for (const request of grid.requests) {
    const place = key(request.employee, request.day);
    if (marks.requests.get(place)?.is_granted !== false) marks.requests.set(place, request);
  }
  for (const violation of grid.violations) {
    for (const day of (violation.employee && violation.days) || []) marks.broken.set(key(violation.employee, day), violation);
  }
  return marks;
}

function cell(grid, marks, person, row, day) {
  const [shifts, place] = [shiftsOn(person, day), key(person.name, day)];
  const [request, violation, isLocked] = [marks.requests.get(place), marks.broken.get(place), marks.locks.has(place)];
  const isBroken = violation && (shifts.length > 0 || violation.days.length <= 2);
  const isAway = shifts.length === 0 && person.away.includes(day);
  const words = [`${person.name}, ${grid.days[day].title}: ${shifts.map((own) => [own.type, own.post, times(own)].filter(Boolean).join(" ")).join(", ") || (isAway ? "away" : "off")}`,
    isLocked && "locked", request && `${request.name}, ${request.is_granted ? "granted" : "not granted"}`, isBroken && violation.message];
  const label = words.filter(Boolean).join("; ");
  const classes = ["cell", isLocked && "locked", isBroken && "is-broken", isAway && "away"].filter(Boolean).join(" ");
  // Firefox drags no button.
  return h("td", { class: grid.days[day].is_weekend && "weekend" }, h("div", {
    role: "button", id: `cell-${row}-${day}`, class: classes, "data-row": row, "data-day": day, title: label, "aria-label": label,
    tabindex: row === current[0] && day === current[1] ? 0 : -1, draggable: String(shifts.length > 0 && !isLocked),
    style: { backgroundColor: shifts[0] ? typeOf(shifts[0])?.colour ?? "#ddd" : "" },
  }, shifts.map((own) => h("div", {}, codeOf(own))), request && h("sup", {}, request.is_granted ? "✓" : "✗")));
}

function coverRows(grid) {
  const row = (title, cells) => h("tr", {}, h("th", { title }, title), cells.map(([text, isShort]) => h("td", { class: isShort && "short" }, text)), h("td"));
  const staffing = grid.staffing.map((rule) => row(
    rule.post ? `${rule.types?.join(", ") ?? "All"}: ${rule.post}` : rule.types?.length === 1 && !rule.name.endsWith(` ${rule.types[0]}`) ? `${rule.types[0]}: ${rule.name}` : rule.name,
    rule.have.map((have, day) => [rule.need[day] ? `${have}/${rule.need[day]}` : have, have < rule.need[day]])));
  const demand = grid.activities.filter((own) => own.demand.some(Boolean)).map((activity) => row(`${activity.name}, h short`, grid.days.map((day) => {
    let short = 0;
    for (let period = day.start; period < day.end; period++) short += Math.max(activity.demand[period] - activity.cover[period], 0);
    return [short ? amount((short * grid.period_minutes) / 60) : "·", short > 0];
  })));
  return [staffing, demand];
}

export function rosterGrid() {
  const { grid, status } = plan;
  const marks = marksOf(grid);
  if (current[0] >= grid.people.length || current[1] >= grid.days.length) current = [0, 0];
  const lockButton = (id, text, what, cells) => {
    const isOn = cells.every((own) => marks.locks.has(key(own.employee, own.day)));
    return button(text, () => toggleLocks(cells), { id, class: isOn && "locked", "aria-pressed": String(isOn), title: `Lock or unlock ${what}` });
  };
  const days = grid.days.map((day, number) => h("th", { class: day.is_weekend && "weekend" }, lockButton(`day-${number}`,
    day.title.split(" ").slice(0, 2).join("\n"), day.title, grid.people.map((person) => ({ employee: person.name, day: number })))));
  const rows = grid.people.map((person, row) => h("tr", {},
    h("th", {}, lockButton(`person-${row}`, person.name, `all days of ${person.name}`, grid.days.map((_, day) => ({ employee: person.name, day })))),
    grid.days.map((_, day) => cell(grid, marks, person, row, day)), h("td", {}, amount(person.hours))));
  return [
    h("div", { class: "scroll", id: "grid" }, h("table", { class: "grid", ...listeners() },
      h("thead", {}, h("tr", {}, h("th"), days, h("th", { title: "Hours" }, "h"))), h("tbody", {}, rows), h("tfoot", {}, coverRows(grid)))),
    h("p", { class: "quiet" }, KEYS, " A name or a date locks its row or column."),
    section("Open shifts", status.open_shifts.map((own, number) => [openShiftTitle(own), " ", button("Who can step in?", () => chooseStandIn(number))])),
    h("div", { id: "violations" }, section("Broken rules", grid.violations.map((own) => h("span", { class: "broken" }, own.message)))),
  ];
}
