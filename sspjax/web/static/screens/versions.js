// Every step that was taken, and an earlier roster beside the present one.

import { amount, button, capitalised, card, once, table } from "../parts.js";
import { api, change, ofPlan, tell } from "../server.js";
import { dayInShort } from "../shifts.js";
import { state, update } from "../store.js";
import { h } from "../view.js";

/** @import { Child, Grid, Loaded, Status } from "../types.d.ts" */

/** @param {number} number */
async function compare(number) {
  const shown = await api(ofPlan(`grid?version=${number}`)).catch(tell);
  if (shown) update({ compared: { number, grid: shown.grid } });
}

/** By person, and then by the day's title, since people and days may have come and gone. @type {(grid: Grid) => Map<string, Map<string, string>>} */
const daysOf = (grid) =>
  new Map(
    grid.people.map((
      person,
    ) => [person.name, new Map(grid.days.map(({ title }, day) => [title, dayInShort(grid, person, day)]))]),
  );

/** @type {(then: Grid, now: Grid) => Child} */
function daysThatDiffer(then, now) {
  const [before, after] = [daysOf(then), daysOf(now)];
  const people = [...new Set([...after.keys(), ...before.keys()])].map((name) => {
    const days = now.days.map((
      { title },
    ) => [title, before.get(name)?.get(title) ?? "off", after.get(name)?.get(title) ?? "off"]);
    return {
      name,
      days: days.filter(([, was, is]) => was !== is).map(([title, was, is]) => `${title} ${was} → ${is}`),
    };
  }).filter(({ days }) => days.length);
  const lines = people.map(({ name, days }) => h("li", {}, h("b", {}, name), `: ${days.join("; ")}`));
  return h(
    "details",
    {},
    h("summary", {}, `Days that differ: ${people.flatMap(({ days }) => days).length}`),
    h("ul", {}, lines),
  );
}

/** @type {(number: number, then: Grid, now: Grid) => Child} */
function comparison(number, then, now) {
  /** @type {(title: string, figureOf: (grid: Grid) => number) => string[]} */
  const row = (title, figureOf) => [title, amount(figureOf(then)), amount(figureOf(now))];
  const header = ["Figure", `Version ${number}`, "Now"];
  const figures = [
    ...now.headline.map((
      [figure, caption],
      place,
    ) => [capitalised(caption.replace(/^of /, "")), then.headline[place][0], figure]),
    row("Broken rules", (grid) => grid.violations.length),
    row("Wishes missed", (grid) => grid.missed_wishes),
    row("Fair shares missed", (grid) => grid.shares.uneven),
    ...now.wages === null ? [] : [row("Wages", (grid) => grid.wages ?? 0)],
  ];
  const points = Object.keys({ ...then.costs, ...now.costs }).map((name) =>
    row(capitalised(name), (grid) => grid.costs[name] ?? 0)
  );
  return card(
    `Version ${number} beside the present one`,
    table("Comparison", header, figures),
    daysThatDiffer(then, now),
    h(
      "details",
      {},
      h("summary", {}, "Penalty points"),
      table("Penalty points", header, [row("In all", (grid) => grid.cost), ...points]),
    ),
  );
}

/** @type {(status: Status, versions: Loaded["versions"]) => Child} */
function steps(status, versions) {
  const rows = versions.toReversed().map(({ number, label, cost }) => [
    number,
    [label, " ", status.published.includes(number) && h("span", { class: "badge" }, "published")],
    number === status.version ? h("b", {}, "present") : h(
      "span",
      { class: "row" },
      button("Go to", () => change("version", { version: number }), {
        class: "small",
        "aria-label": `Go to version ${number}`,
      }),
      cost !== null && status.has_roster &&
        button("Compare", () => compare(number), { class: "small", "aria-label": `Compare with version ${number}` }),
    ),
  ]);
  return card("Every step is kept", table("Versions", ["Version", "Step", ""], rows));
}

/** @type {(status: Status) => Child} */
export function versionsScreen(status) {
  const { compared, grid } = state;
  const beside = compared && grid && h("div", { id: "comparison" }, comparison(compared.number, compared.grid, grid));
  return h("div", { class: "cards" }, beside, once("versions", (versions) => steps(status, versions)));
}
