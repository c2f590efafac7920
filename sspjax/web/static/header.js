// The top of a plan's screens: its name, the controls, and how good its roster is, in a planner's words.

import { amount, button, capitalised, dates } from "./parts.js";
import { controls, solve, whatSolveKeeps } from "./solving.js";
import { state } from "./store.js";
import { h } from "./view.js";

/** @import { Child, Grid, Props, Status } from "./types.d.ts" */

const SEARCH = {
  proven: "No better roster exists.",
  close: "This is within 2 % of the best possible roster.",
  mended: "Given what had to stay, little or nothing could be better.",
  settled: "The search has settled. More time is unlikely to change much.",
  unfinished: "The search is unfinished, and more time is likely to give a better roster.",
};

/** @type {(figure: Child, caption: string, props?: Props) => Child} */
const figure = (figure, caption, props = {}) => h("li", props, h("strong", {}, figure), " ", caption);

/** @type {(grid: Grid) => Child} */
function figures(grid) {
  const [covered, short, hours] = grid.headline;
  const broken = grid.violations.length;
  const { count, uneven } = grid.shares;
  return [
    figure(...covered),
    figure(...short, { class: parseFloat(short[0]) > 0 && "broken" }),
    figure(broken, broken === 1 ? "broken rule" : "broken rules", { id: "broken", class: broken > 0 && "broken" }),
    figure(grid.missed_wishes, grid.missed_wishes === 1 ? "wish missed" : "wishes missed"),
    count > 0 && figure(`${count - uneven} of ${count}`, "fair shares met", { title: "To within one shift" }),
    grid.wages !== null && figure(amount(grid.wages), "in wages"),
    figure(...hours),
  ];
}

/** @type {(status: Status) => Child} */
function search(status) {
  if (status.state === "solving") {
    const seconds = Math.round(status.trace.at(-1)?.[0] ?? 0);
    return h(
      "p",
      { id: "progress" },
      status.is_waiting ? "Waiting for another plan." : `Solving, ${seconds} s.`,
      " ",
      detail(status),
    );
  }
  if (status.published.at(-1) === status.version) return null;
  const more = () => solve({ time_limit: 2 * Number(state.timeLimit) });
  return status.search && h(
    "p",
    { id: "search", role: "status" },
    SEARCH[status.search],
    " ",
    status.search === "unfinished" && button("Search on", more, { class: "small" }),
    " ",
    detail(status),
  );
}

/** @type {(status: Status) => Child} */
function detail({ cost, lower_bound: bound }) {
  const words = `Penalty points: ${amount(cost ?? 0)}` + (bound ? `; no roster has fewer than ${amount(bound)}.` : ".");
  return cost !== null && h("span", { class: "quiet", id: "points" }, words);
}

/** @type {(status: Status) => string} */
function stage({ published, version }) {
  if (!published.length) return "Draft";
  return published.at(-1) === version ? "Published" : "Changed since it was published";
}

/** @type {(status: Status) => Child} */
export function header(status) {
  const { grid } = state;
  const { first, last } = state.loaded.understood ?? {};
  return [
    h(
      "div",
      { class: "title" },
      h("a", { href: "#", "aria-label": "sspjax: all workplaces" }, "sspjax"),
      h("h1", {}, status.name),
      h("span", { id: "dates" }, dates(first, last)),
      h("a", { id: "stage", class: "badge", href: `#${status.id}/publish` }, stage(status)),
      h("span", { id: "saving", class: "quiet" }, state.unsaved.length ? "Saving…" : ""),
      h("div", { class: "row" }, controls(status)),
    ),
    grid && h("ul", { id: "figures", "aria-label": "The roster in figures" }, figures(grid)),
    h("div", { class: "lines" }, search(status), grid && whatSolveKeeps(status, grid)),
    h(
      "div",
      { id: "problems" },
      status.problems.map(({ message }) =>
        h("p", { class: status.state === "failed" ? "notice" : "note" }, capitalised(message))
      ),
    ),
  ];
}
