// One day as a timeline over its demand. A shift can be dragged in time.

import { h, select } from "./dom.js";
import { editCell } from "./editor.js";
import { change, plan, shiftsOn, times, typeOf } from "./plan.js";

let chosen = 0;

// From the day's first shift or demand to its last.
function spanOf(grid, day) {
  const periods = grid.people.flatMap((person) => shiftsOn(person, day)).flatMap((shift) => [shift.start, shift.end]);
  for (let period = grid.days[day].start; period < grid.days[day].end; period++) {
    if (grid.activities.some((activity) => activity.demand[period])) periods.push(period, period + 1);
  }
  return periods.length ? [Math.min(...periods), Math.max(...periods)] : [grid.days[day].start, grid.days[day].end];
}

function shiftBar(grid, person, row, shift, placed, length) {
  const moveBy = (periods) => change("shift", {
    employee: person.name, day: shift.day, type: shift.type, start: grid.hours[shift.start + periods], end: grid.hours[shift.end + periods] });
  const fits = (periods) => shift.start + periods >= 0 && shift.end + periods < grid.hours.length;
  let [from, moved] = [null, 0];
  const bar = h("button", {
    id: `bar-${row}`, class: "shift", style: placed(shift.start, shift.end), "aria-label": `${person.name}, ${times(shift)}`,
    onpointerdown: (event) => {
      [from, moved] = [event.pointerType === "mouse" ? event.clientX : null, 0];
      bar.setPointerCapture(event.pointerId);
    },
    onpointermove: (event) => {
      if (from === null) return;
      const width = bar.parentNode.clientWidth / length;
      const periods = Math.round((event.clientX - from) / width);
      moved = fits(periods) ? periods : moved;
      bar.style.translate = `${moved * width}px`;
    },
    onpointerup: () => (from = null),
    onclick: () => {
      bar.style.translate = "";
      if (moved) moveBy(moved);
      else editCell(person.name, shift.day);
      moved = 0;
    },
    onkeydown: (event) => {
      const periods = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
      if (periods && fits(periods)) moveBy(periods);
    },
  }, shift.work.map(([start, end, name]) => {
    const isOnlyWork = grid.activities.length === 1 && name === grid.activities[0].name && shift.type;
    const colour = (isOnlyWork ? typeOf(shift) : grid.activities.find((own) => own.name === name))?.colour ?? "#ddd";
    const share = (periods) => `${(100 * periods) / (shift.end - shift.start)}%`;
    return h("span", { title: `${name}, ${times({ start, end })}`, style: { left: share(start - shift.start), width: share(end - start), backgroundColor: colour } },
      isOnlyWork ? shift.type : name);
  }));
  return bar;
}

function chart(activity, first, end) {
  const [demand, cover] = [activity.demand, activity.cover].map((row) => row.slice(first, end));
  const peak = Math.max(1, ...demand, ...cover);
  const steps = (row) => `M0 ${peak}${row.map((people, at) => `V${peak - people}H${at + 1}`).join("")}V${peak}`;
  const short = demand.map((need, at) => need > cover[at] && h("rect", { x: at, y: peak - need, width: 1, height: need - cover[at], fill: "#c62828" }));
  return h("tr", { class: "chart" }, h("th", {}, activity.name, h("small", {}, `up to ${peak}`)), h("td", {},
    h("svg", { viewBox: `0 0 ${end - first} ${peak}`, preserveAspectRatio: "none", role: "img", "aria-label": `Cover and demand of ${activity.name}` },
      h("path", { d: steps(cover), fill: activity.colour }), short, demand.some(Boolean) && h("path", { d: steps(demand), class: "line" }))));
}

export function dayTimeline() {
  const { grid } = plan;
  const day = (chosen = Math.min(chosen, grid.days.length - 1));
  const [first, end] = spanOf(grid, day);
  const placed = (start, stop) => ({ left: `${(100 * (start - first)) / (end - first)}%`, width: `${(100 * (stop - start)) / (end - first)}%` });
  const hours = grid.hours.slice(first, end).map((hour, at) => [hour, first + at]).filter(([hour]) => hour.endsWith(":00"));
  const ticks = hours.filter((_, place) => place % Math.ceil(hours.length / 14) === 0);
  const atWork = grid.people.map((person, row) => [person, row, shiftsOn(person, day)]).filter(([, , shifts]) => shifts.length)
    .sort((one, other) => one[2][0].start - other[2][0].start);
  const onchange = (event) => {
    chosen = Number(event.target.value);
    plan.onChange();
  };
  return [
    h("label", { class: "row" }, "Day", select(grid.days.map((own, number) => [String(number), own.title]), String(day), { id: "day", onchange })),
    h("div", { class: "scroll", id: "timeline" }, h("table", { class: "timeline" }, h("tbody", {},
      h("tr", {}, h("th"), h("td", {}, h("div", { class: "track axis" }, ticks.map(([hour, period]) => h("span", { style: { left: placed(period, period).left } }, hour))))),
      atWork.map(([person, row, shifts]) => h("tr", {}, h("th", {}, person.name),
        h("td", {}, h("div", { class: "track" }, shifts.map((shift) => shiftBar(grid, person, row, shift, placed, end - first)))))),
      grid.activities.map((activity) => chart(activity, first, end))))),
    h("p", { class: "quiet" }, "People at work are filled, demand is the line, and red is short. Drag a shift, or use the arrow keys, to move it in time."),
  ];
}
