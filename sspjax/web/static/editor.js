// The dialogs: change one person's day, mark them sick, and choose who steps in.

import { button, h, openDialog, select, signed, table } from "./dom.js";
import { about, change, codeOf, isLocked, plan, shiftsOn, times, toggleLocks } from "./plan.js";

// Changes one shift, or without one adds one. On a day that may have two, the other stays.
function shiftForm(person, day, shift, hasOther) {
  const { grid } = plan;
  const cell = { employee: person.name, day, ...(hasOther && (shift ? { replaces: shift.start } : { beside: true })) };
  const unused = grid.types.find((own) => shiftsOn(person, day).every((one) => one.type !== own.name));
  const first = shift ? { name: shift.type, start: grid.hours[shift.start], end: grid.hours[shift.end] } : unused;
  const [start, end] = ["start", "end"].map((side) =>
    h("input", { type: "time", value: first?.[side], step: 60 * grid.period_minutes, required: true }));
  const post = select([]);
  const postField = h("label", {}, "Post", post);
  const offerPosts = (name) => {
    const posts = grid.types.find((own) => own.name === name)?.posts ?? [];
    post.replaceChildren(...select([["", "where needed"], ...posts.map((own) => [own, own])], shift?.post).children);
    postField.hidden = posts.length === 0;
  };
  const onchange = () => {
    const chosen = grid.types.find((own) => own.name === type.value);
    if (chosen) [start.value, end.value] = [chosen.start, chosen.end];
    offerPosts(type.value);
  };
  const type = select([...grid.types.map((own) => [own.name, own.name]), ["", "by its times"]], first?.name ?? "", { onchange });
  const onsubmit = (event) => {
    event.preventDefault();
    change("shift", { ...cell, type: type.value || null, start: start.value, end: end.value, post: post.value || null });
  };
  offerPosts(first?.name);
  return h("form", { onsubmit }, h("fieldset", { disabled: isLocked(person.name, day) },
    h("label", {}, "Shift", type), grid.types.some((own) => own.posts.length > 0) && postField, h("label", {}, "Start", start), h("label", {}, "End", end),
    h("button", { class: "primary" }, shift ? "Save" : "Add shift"),
    shift && button("Remove", () => change("shift", cell))));
}

export function editCell(employee, day) {
  const { grid } = plan;
  const cell = { employee, day };
  const own = grid.people.find((person) => person.name === employee);
  const shifts = shiftsOn(own, day);
  const forms = shifts.map((shift) => shiftForm(own, day, shift, shifts.length > 1));
  if (shifts.length < own.shifts_per_day) forms.push(shiftForm(own, day, null, shifts.length > 0));
  const others = grid.people.filter((person) => person.name !== employee)
    .map((person) => [person.name, `${person.name}: ${shiftsOn(person, day).map((one) => codeOf(one)).join(", ") || "off"}`]);
  const other = select(others);
  const locked = isLocked(employee, day);
  openDialog(`${employee}, ${grid.days[day].title}`,
    shifts.map((shift) => h("p", { class: "quiet" }, shift.work.map(([from, to, name]) => `${times({ start: from, end: to })} ${name}`).join(", "))),
    brokenOn(employee, day).map((violation) => h("p", { class: "broken" }, violation.message)),
    forms,
    others.length > 0 && h("fieldset", { disabled: locked }, h("label", {}, "Swap with", other),
      button("Swap", () => change("swap", { first: cell, second: { employee: other.value, day } }))),
    h("div", { class: "row" }, button(locked ? "Unlock" : "Lock", () => toggleLocks([cell])), button("Sick…", () => markSick(employee, day))));
}

export function brokenOn(employee, day) {
  return plan.grid.violations.filter((violation) => violation.employee === employee && violation.days?.includes(day));
}

export function markSick(employee, day) {
  const last = select(plan.grid.days.map((own, number) => [String(number), own.title]).slice(day));
  const confirm = async () => {
    const known = plan.status.open_shifts.length;
    const isDone = await change("sickness", { employee, first_day: day, last_day: Number(last.value) });
    if (isDone && plan.status.open_shifts.length > known) chooseStandIn(known);
  };
  openDialog(`${employee} is sick from ${plan.grid.days[day].title}`,
    h("div", { class: "row" }, h("label", {}, "Up to", last), button("Mark sick", confirm, { class: "primary" })));
}

export function planAfresh(solve) {
  const { grid, status } = plan;
  const warning = h("p", { class: "notice" });
  const tell = () => {
    const day = Number(from.value);
    const shifts = grid.people.flatMap((person) => person.shifts.filter((own) => own.day >= day && !isLocked(person.name, own.day)));
    const past = shifts.filter((own) => own.day < status.days_kept).length;
    warning.textContent = `All ${shifts.length} unlocked shifts from ${grid.days[day].title} on may change.`
      + (past ? ` ${past} of them lie before the latest sickness, and may have been worked already.` : "");
  };
  const from = select(grid.days.map((own, number) => [String(number), own.title]), "0", { onchange: tell });
  const confirm = () => solve({ afresh: true, freeze_before: grid.days[Number(from.value)].start });
  tell();
  openDialog("Plan afresh", warning, h("div", { class: "row" }, h("label", {}, "From", from), button("Plan afresh", confirm, { class: "primary" })));
}

export function openShiftTitle(shift) {
  return `${codeOf(shift)} on ${plan.grid.days[shift.day].title}, for ${shift.employee}`;
}

export async function chooseStandIn(open_shift) {
  const list = h("div", {}, h("p", {}, "Looking…"));
  const accept = (employee) => change("stand-ins", { open_shift, employee });
  openDialog(`Who can step in: ${openShiftTitle(plan.status.open_shifts[open_shift])}`, list,
    button("Leave it unfilled", () => accept(null)));
  try {
    const rows = (await about(`stand-ins?open_shift=${open_shift}`)).map((own) => [
      own.employee,
      own.violations.length ? h("span", { class: "broken" }, [...new Set(own.violations.map((one) => one.rule))].join("; ")) : "none",
      signed(own.cost),
      button("Accept", () => accept(own.employee), { "aria-label": `Accept ${own.employee}` }),
    ]);
    list.replaceChildren(rows.length ? table(["Who", "Rules broken", "Cost", ""], rows) : h("p", {}, "Nobody is free that day."));
  } catch (error) {
    list.replaceChildren(h("p", { class: "broken" }, error.message));
  }
}
