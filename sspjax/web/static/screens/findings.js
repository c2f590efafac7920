// Why people are short, who got how much, and which wishes were missed.

import { amount, button, capitalised, card, listCard, notice, once, table } from "../parts.js";
import { change } from "../server.js";
import { shiftsOn } from "../shifts.js";
import { h } from "../view.js";

/** @import { Child, Findings, Grid, Shortage, Status } from "../types.d.ts" */

/** Someone who may work twice a day keeps a shift that lies clear of the new one. @type {(grid: Grid, shortage: Shortage) => Child} */
function applyButton(grid, { suggestion, exception }) {
  if (!suggestion) return null;
  const { breaks, ...shift } = suggestion;
  const person = grid.people.find(({ name }) => name === shift.employee);
  const today = person ? shiftsOn(person, shift.day) : [];
  const isClear = today.every(({ start, end }) => grid.hours[end] <= shift.start || shift.end <= grid.hours[start]);
  const beside = isClear && today.length < (person?.shifts_per_day ?? 1);
  const text = breaks.length ? "Make the exception" : "Apply";
  return button(text, () => change("shift", { ...shift, beside }), {
    class: "small",
    "aria-label": `${text}: ${exception}`,
  });
}

/** @type {(grid: Grid, shortage: Shortage) => Child} */
function shortageLines(grid, shortage) {
  const obstacles = Object.entries(shortage.obstacles).map(([obstacle, names]) => `${names.join(", ")}: ${obstacle}`);
  return h(
    "div",
    { class: "shortage" },
    h("b", {}, `${capitalised(shortage.what)}, ${shortage.when}: ${amount(shortage.people)} short. `),
    `${shortage.exception}. `,
    applyButton(grid, shortage),
    h(
      "details",
      {},
      h("summary", {}, "What keeps the others away"),
      h("ul", {}, [...shortage.remedies, ...obstacles].map((line) => h("li", {}, line))),
    ),
  );
}

/** @type {(shares: Findings["shares"]) => Child} */
function sharesCard(shares) {
  const rows = Object.keys(shares[0]?.got ?? {}).map((name) => [
    name,
    ...shares.map((
      { got, fair },
    ) => [amount(got[name]), name in fair && h("span", { class: "quiet" }, ` / ${amount(fair[name])}`)]),
  ]);
  const header = ["Name", ...shares.map(({ title }) => capitalised(title))];
  return rows.length > 0 &&
    card("Who got how much, beside their contract or fair share", table("Shares", header, rows));
}

/** @type {(level: number) => string} */
const percent = (level) => `${Math.round(100 * level)} %`;

/** @type {(grid: Grid, found: Findings) => Child} */
function cards(grid, found) {
  const wages = found.wages.map((
    { when, wages, budget },
  ) => [when, amount(wages), budget === null ? "" : amount(budget)]);
  const service = found.service.map(({ activity, target, overall, days }) => [
    activity,
    percent(target),
    percent(overall),
    days.map(({ level }) => percent(level)).join(", "),
  ]);
  const missed = Object.entries(found.missed_wishes).map(([rule, misses]) =>
    listCard(`Missed: ${rule}`, misses.map(({ employee, when, what }) => `${employee ?? "The team"}, ${when}: ${what}`))
  );
  return [
    found.out_of_reach.map((line) => notice(`No roster can cover everything: ${line}.`)),
    h(
      "div",
      { class: "cards" },
      card(
        "Shortages",
        found.shortages.length
          ? found.shortages.map((shortage) => shortageLines(grid, shortage))
          : h("p", {}, "Nobody is missing."),
      ),
      listCard("Broken rules", grid.violations.map(({ message }) => message)),
      missed,
      sharesCard(found.shares),
      wages.length > 0 && card("Wages", table("Wages", ["When", "Wages", "Budget"], wages)),
      service.length > 0 &&
        card("Expected service level", table("Service", ["Queue", "Target", "In all", "By day"], service)),
    ),
  ];
}

/** @type {(status: Status, grid: Grid) => Child} */
export const findingsScreen = (_, grid) => once("findings", (found) => cards(grid, found));
