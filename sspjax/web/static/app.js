// The frame of the page: which screen shows, the tabs, and the bar that solves.

import { dayTimeline } from "./day.js";
import { amount, button, h, nodes, say, select } from "./dom.js";
import { planAfresh } from "./editor.js";
import { rosterGrid } from "./grid.js";
import { home } from "./home.js";
import { downloadPanel, findingsPanel, inputPanel, rulesPanel, versionsPanel } from "./panels.js";
import { about, change, open, plan, watch } from "./plan.js";

// The title, what draws it, and whether it needs a roster.
const TABS = {
  input: ["What was read", inputPanel, false],
  roster: ["Roster", rosterGrid, true],
  day: ["Day", dayTimeline, true],
  rules: ["Rules", rulesPanel, false],
  findings: ["Why and who", findingsPanel, true],
  versions: ["Versions", versionsPanel, false],
  download: ["Download", downloadPanel, false],
};
const LIMITS = [["10", "10 seconds"], ["30", "30 seconds"], ["60", "1 minute"], ["300", "5 minutes"]];
const [top, main] = ["top", "main"].map((id) => document.getElementById(id));
let [tab, limit, drawn] = ["roster", "30", 0];

function chart(trace) {
  const late = trace.slice(Math.floor(trace.length / 4)); // the first rosters are too poor to share a scale
  const [low, high] = [Math.min(...late.map((point) => point[2])), Math.max(...late.map((point) => point[1]))];
  const y = (value) => Math.max(0, Math.min(30, 29 - (28 * (value - low)) / (high - low || 1)));
  const line = (column) => trace.map((point, place) => `${place ? "L" : "M"}${(120 * point[0]) / trace.at(-1)[0]} ${y(point[column])}`).join("");
  return h("svg", { class: "trace", viewBox: "0 0 120 30", role: "img", "aria-label": "Cost and bound over time" },
    h("path", { d: line(1), class: "line" }), h("path", { d: line(2), class: "line bound" }));
}

function figures() {
  const { status, grid } = plan;
  const shown = grid ? [...grid.headline] : [];
  if (status.cost !== null) {
    shown.push([amount(status.cost), "cost"]);
    const gap = status.cost ? Math.ceil((1000 * (status.cost - status.lower_bound)) / status.cost) / 10 : 0;
    if (status.status === "optimal") shown.push(["Best", "possible, proven"]);
    else if (status.lower_bound > 0) shown.push([amount(status.lower_bound), `bound, gap ${gap} %`]);
  }
  const broken = grid?.violations.length ?? 0;
  return h("ul", { id: "figures" }, shown.map(([figure, caption]) => h("li", {}, h("strong", {}, figure), caption)),
    grid && h("li", { id: "broken", class: broken > 0 && "broken" }, h("strong", {}, broken), broken === 1 ? "broken rule" : "broken rules"),
    status.state === "solving" && h("li", { id: "progress" }, status.trace.length > 1 && chart(status.trace),
      status.is_waiting ? "waiting for another plan" : `solving, ${Math.round(status.trace.at(-1)?.[0] ?? 0)} s`));
}

function bar() {
  const { status } = plan;
  const isMending = status.days_kept !== null;
  const solve = async (options) => {
    if (await change("solve", { time_limit: Number(limit), ...options }) && tab === "input") location.hash = `${status.id}/roster`;
  };
  const stop = () => about("stop", {}).catch((error) => say(error.message));
  const controls = status.state === "solving" ? button("Stop", stop, { id: "solve", class: "primary" }) : [
    button("Undo", () => change("version"), { id: "undo", disabled: !status.can_undo, title: `Undo: ${status.label}` }),
    select(LIMITS, limit, { "aria-label": "Time limit", onchange: (event) => (limit = event.target.value) }),
    isMending && button("Plan afresh…", () => planAfresh(solve), { id: "afresh" }),
    button(status.locks.length ? "Solve the rest" : "Solve", () => solve(), { id: "solve", class: "primary" }),
  ];
  const links = Object.entries(TABS).map(([name, [title]]) => h("a", { href: `#${status.id}/${name}`, "aria-current": name === tab && "page" }, title));
  return [
    h("div", { class: "title" }, h("a", { href: "#" }, "sspjax"), h("h1", {}, status.name), h("div", { class: "row" }, controls)),
    figures(),
    status.problems.map((problem) => h("p", { class: "notice" }, problem.message)),
    isMending && plan.grid && h("p", { class: "quiet", id: "kept" },
      status.days_kept ? `Solve keeps the days before ${plan.grid.days[status.days_kept].title}, and changes few others.` : "Solve changes few shifts."),
    h("nav", {}, links),
  ];
}

// Drawing anew keeps the focus and the scrolling where they were.
async function draw() {
  const [, panel, needsRoster] = TABS[tab];
  const turn = ++drawn;
  const focused = document.activeElement.id;
  top.replaceChildren(...nodes(bar()));
  const waiting = plan.status.state === "solving" ? "The first roster is on its way." : "There is no roster yet. Press Solve.";
  const content = await Promise.resolve(needsRoster && !plan.grid ? h("p", {}, waiting) : panel()).catch((error) => h("p", { class: "notice" }, error.message));
  if (turn !== drawn) return;
  const scrolled = [...main.querySelectorAll(".scroll[id]")].map((node) => [node.id, node.scrollLeft, node.scrollTop]);
  main.replaceChildren(...nodes([content]));
  for (const [id, ...place] of scrolled) document.getElementById(id)?.scrollTo(...place);
  if (focused) document.getElementById(focused)?.focus({ preventScroll: true });
}

async function route() {
  const [id, name] = location.hash.slice(1).split("/");
  say();
  try {
    if (!id) {
      [plan.status, document.title] = [null, "sspjax"];
      drawn++;
      top.replaceChildren(h("div", { class: "title" }, h("h1", {}, "sspjax"), h("span", { class: "quiet" }, "From your workbook to a roster on the wall")));
      return main.replaceChildren(await home());
    }
    if (id !== plan.status?.id) await open(encodeURIComponent(id));
    tab = Object.hasOwn(TABS, name) ? name : plan.grid ? "roster" : "input";
    document.title = `${plan.status.name} – sspjax`;
    await draw();
  } catch (error) {
    say(error.message, h("a", { href: "#" }, "All plans"));
  }
}

plan.onChange = draw;
plan.onProgress = () => document.getElementById("figures")?.replaceWith(figures());
addEventListener("hashchange", route);
addEventListener("keydown", (event) => {
  const isUndo = (event.ctrlKey || event.metaKey) && !event.shiftKey && event.key === "z";
  if (isUndo && plan.status?.can_undo && !event.target.closest("dialog")) change("version");
});
route();
watch();
