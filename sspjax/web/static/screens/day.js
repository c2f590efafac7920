// One day as a timeline over its demand. A shift can be dragged in time.

import { field, hint, select, valueOf } from "../parts.js";
import { change } from "../server.js";
import { shiftsOn, times, typeCalled } from "../shifts.js";
import { state, update } from "../store.js";
import { h } from "../view.js";
import { editCell } from "./roster_dialogs.js";

/** @import { Activity, Child, Grid, Props, Shift, Status } from "../types.d.ts" */
/** @typedef {{ first: number, end: number }} Span the periods that show */

const MOST_TICKS = 14;
/** Of the shift under the mouse: where it was taken, and the periods by which it has moved. */
const drag = { from: NaN, periods: 0 };

/** From the day's first shift or demand to its last. @type {(grid: Grid, day: number) => Span} */
function spanOf(grid, day) {
  const { start, end } = grid.days[day];
  const periods = grid.people.flatMap((person) => shiftsOn(person, day)).flatMap((shift) => [shift.start, shift.end]);
  for (let period = start; period < end; period++) {
    if (grid.activities.some(({ demand }) => demand[period])) periods.push(period, period + 1);
  }
  return periods.length ? { first: Math.min(...periods), end: Math.max(...periods) } : { first: start, end };
}

/** @type {(span: Span, start: number, stop: number) => Props} */
const placed = ({ first, end }, start, stop) => ({
  left: `${100 * (start - first) / (end - first)}%`,
  width: `${100 * (stop - start) / (end - first)}%`,
});

/** @type {(grid: Grid, employee: string, shift: Shift, span: Span) => Props} */
function listeners(grid, employee, shift, span) {
  const { day, type, post, start, end } = shift;
  /** @param {number} periods */
  const fits = (periods) => start + periods >= 0 && end + periods < grid.hours.length;
  /** @param {number} periods */
  const moveBy = (periods) =>
    change("shift", {
      employee,
      day,
      type,
      post,
      replaces: start,
      start: grid.hours[start + periods],
      end: grid.hours[end + periods],
    });
  /** @param {Event} event */
  const barOf = (event) => /** @type {HTMLElement} */ (event.currentTarget);
  return {
    onpointerdown: (/** @type {PointerEvent} */ event) => {
      Object.assign(drag, { from: event.pointerType === "mouse" ? event.clientX : NaN, periods: 0 });
      barOf(event).setPointerCapture(event.pointerId);
    },
    onpointermove: (/** @type {PointerEvent} */ event) => {
      const width = (barOf(event).parentElement?.clientWidth ?? 1) / (span.end - span.first);
      const periods = Math.round((event.clientX - drag.from) / width);
      if (!fits(periods)) return;
      drag.periods = periods;
      barOf(event).style.translate = `${periods * width}px`;
    },
    onpointerup: () => void (drag.from = NaN),
    onclick: (/** @type {Event} */ event) => {
      barOf(event).style.translate = "";
      if (drag.periods) moveBy(drag.periods);
      else editCell({ employee, day });
      drag.periods = 0;
    },
    onkeydown: (/** @type {KeyboardEvent} */ event) => {
      const periods = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
      if (periods && fits(periods)) moveBy(periods);
    },
  };
}

/** @type {(grid: Grid, employee: string, shift: Shift, span: Span) => Child} */
function shiftBar(grid, employee, shift, span) {
  const stints = shift.work.map(([start, end, name]) => {
    const isOnlyWork = grid.activities.length === 1 && name === grid.activities[0].name && shift.type;
    const coloured = isOnlyWork
      ? typeCalled(grid, shift.type)
      : grid.activities.find((activity) => activity.name === name);
    const style = {
      ...placed({ first: shift.start, end: shift.end }, start, end),
      backgroundColor: coloured?.colour ?? "#ddd",
    };
    return h("span", { title: `${name}, ${times(grid, start, end)}`, style }, isOnlyWork ? shift.type : name);
  });
  const props = {
    class: "shift",
    style: placed(span, shift.start, shift.end),
    "aria-label": `${employee}, ${times(grid, shift.start, shift.end)}`,
  };
  return h("button", { ...props, ...listeners(grid, employee, shift, span) }, stints);
}

/** @type {(activity: Activity, span: Span) => Child} */
function chart(activity, { first, end }) {
  const demand = activity.demand.slice(first, end);
  const cover = activity.cover.slice(first, end);
  const peak = Math.max(1, ...demand, ...cover);
  /** @param {number[]} people */
  const steps = (people) => `M0 ${peak}${people.map((count, at) => `V${peak - count}H${at + 1}`).join("")}V${peak}`;
  const short = demand.map((need, at) =>
    need > cover[at] && h("rect", { x: at, y: peak - need, width: 1, height: need - cover[at], fill: "#c62828" })
  );
  const picture = h(
    "svg",
    {
      viewBox: `0 0 ${end - first} ${peak}`,
      preserveAspectRatio: "none",
      role: "img",
      "aria-label": `Cover and demand of ${activity.name}`,
    },
    h("path", { d: steps(cover), fill: activity.colour }),
    short,
    demand.some(Boolean) && h("path", { d: steps(demand), class: "line" }),
  );
  return h(
    "tr",
    { class: "chart" },
    h("th", { scope: "row" }, activity.name, h("small", {}, `up to ${peak}`)),
    h("td", {}, picture),
  );
}

/** @type {(grid: Grid, span: Span) => Child} */
function axis(grid, span) {
  const hours = [...grid.hours.keys()].slice(span.first, span.end).filter((period) =>
    grid.hours[period].endsWith(":00")
  );
  const ticks = hours.filter((_, place) => place % Math.ceil(hours.length / MOST_TICKS) === 0);
  const labels = ticks.map((period) =>
    h("span", { style: { left: placed(span, period, period).left } }, grid.hours[period])
  );
  return h("tr", {}, h("td", { class: "corner" }), h("td", {}, h("div", { class: "track axis" }, labels)));
}

/** People stay in the roster's order, so that a shift keeps the focus while it is moved. @type {(status: Status, grid: Grid) => Child} */
export function dayScreen(_, grid) {
  const day = Math.min(state.day, grid.days.length - 1);
  const span = spanOf(grid, day);
  const rows = grid.people.filter((person) => shiftsOn(person, day).length).map((person) => {
    const bars = shiftsOn(person, day).map((shift) => shiftBar(grid, person.name, shift, span));
    return h("tr", {}, h("th", { scope: "row" }, person.name), h("td", {}, h("div", { class: "track" }, bars)));
  });
  const onchange = (/** @type {Event} */ event) => update({ day: Number(valueOf(event)) });
  const body = h("tbody", {}, axis(grid, span), rows, grid.activities.map((activity) => chart(activity, span)));
  return [
    field(
      "Day",
      select(grid.days.map(({ title }, number) => [String(number), title]), String(day), { id: "day", onchange }),
    ),
    h("div", { class: "scroll" }, h("table", { class: "timeline", "aria-label": "The day's shifts" }, body)),
    hint(
      "People at work are filled, demand is the line, and red is short. Drag a shift, or use the arrow keys, to move it in time.",
    ),
  ];
}
