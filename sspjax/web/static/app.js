// The frame of the page: which screen shows, and what it needs from the server.

import { header } from "./header.js";
import { button, hint } from "./parts.js";
import { dayScreen } from "./screens/day.js";
import { filesScreen } from "./screens/files.js";
import { findingsScreen } from "./screens/findings.js";
import { homeScreen } from "./screens/home.js";
import { planScreen } from "./screens/plan.js";
import { publishScreen } from "./screens/publish.js";
import { rosterScreen } from "./screens/roster.js";
import { totalsScreen } from "./screens/totals.js";
import { versionsScreen } from "./screens/versions.js";
import { need, route, watch } from "./server.js";
import { redo, undo } from "./solving.js";
import { closeDialog, say, state, subscribe } from "./store.js";
import { draw, h } from "./view.js";

/** @import { Child, Grid, Loaded, Status } from "./types.d.ts" */
/** @typedef {{ title: string, needs: (keyof Loaded)[] }} Titled */
/** @typedef {{ view: (status: Status) => Child } | { ofRoster: (status: Status, grid: Grid) => Child }} Drawable */

/** @type {Record<string, Titled & Drawable>} */
const SCREENS = {
  plan: { title: "Plan", needs: ["form", "tables"], view: planScreen },
  roster: { title: "Roster", needs: [], ofRoster: rosterScreen },
  day: { title: "Day", needs: [], ofRoster: dayScreen },
  findings: { title: "Why and who", needs: ["findings"], ofRoster: findingsScreen },
  publish: { title: "Publish", needs: ["changes"], ofRoster: publishScreen },
  periods: { title: "Periods", needs: ["plans", "totals"], view: totalsScreen },
  versions: { title: "Versions", needs: ["versions"], view: versionsScreen },
  files: { title: "Files", needs: [], view: filesScreen },
};

const tabShown = () => Object.hasOwn(SCREENS, state.route.tab) ? state.route.tab : state.grid ? "roster" : "plan";

/** @type {(status: Status) => Child} */
function planPage(status) {
  const screen = SCREENS[tabShown()];
  const links = Object.entries(SCREENS).map(([name, { title }]) =>
    h("a", { href: `#${status.id}/${name}`, "aria-current": name === tabShown() && "page" }, title)
  );
  const waiting = status.state === "solving"
    ? "The first roster is on its way."
    : "There is no roster yet. Press Solve.";
  const content = "view" in screen
    ? screen.view(status)
    : state.grid
    ? screen.ofRoster(status, state.grid)
    : h("p", {}, waiting);
  return [
    h("header", { key: status.id }, header(status), h("nav", { "aria-label": "Screens" }, links)),
    h("main", { key: `${status.id} ${tabShown()}` }, content),
  ];
}

function outsidePlans() {
  const title = h(
    "div",
    { class: "title" },
    h("h1", {}, "sspjax"),
    hint("From your people and rules to a roster on the wall"),
  );
  const content = state.route.id ? h("a", { href: "#" }, "All workplaces") : homeScreen();
  return [h("header", {}, title), h("main", {}, content)];
}

function page() {
  const { dialog, message, status } = state;
  const close = button("✕", closeDialog, { class: "close", "aria-label": "Close" });
  return [
    status ? planPage(status) : outsidePlans(),
    h("div", { id: "message", role: "alert", hidden: !message }, h("p", {}, message), button("Close", () => say(""))),
    h(
      "dialog",
      { "aria-label": dialog?.title, oncancel: closeDialog },
      dialog && h("div", { key: dialog.title }, h("h2", {}, dialog.title), dialog.content(), close),
    ),
  ];
}

/** @type {ReturnType<typeof draw>} */
let drawn = [];

function redraw() {
  drawn = draw(document.body, page(), drawn);
  document.title = state.status ? `${state.status.name} – sspjax` : "sspjax";
  const dialog = document.querySelector("dialog");
  if (state.dialog && !dialog?.open) dialog?.showModal();
  if (!state.dialog) dialog?.close();
  const screen = SCREENS[tabShown()];
  if (!state.route.id) need("plans");
  else if (state.status) {
    need("understood");
    for (const name of "view" in screen || state.grid ? screen.needs : []) need(name);
  }
}

/** In a cell that is being typed, and in a dialog, these keys are the browser's. @param {KeyboardEvent} event */
function onKey(event) {
  const isTyping = event.target instanceof Element && event.target.closest("dialog, form, [data-is-typing]");
  const letter = event.key?.toLowerCase();
  if (!state.status || isTyping || !(event.ctrlKey || event.metaKey) || !["z", "y"].includes(letter)) return;
  event.preventDefault();
  if (letter === "z" && !event.shiftKey) undo();
  else redo();
}

subscribe(redraw);
addEventListener("hashchange", route);
addEventListener("keydown", onKey);
addEventListener("beforeunload", (event) => {
  if (state.unsaved.length || document.querySelector("[data-is-typing]")) event.preventDefault();
});
route();
watch();
