// The controls that solve, undo and redo.

import { button, counted, field, form, notice, select, submit, valueOf } from "./parts.js";
import { api, change, ofPlan, settled, tell } from "./server.js";
import { isLocked } from "./shifts.js";
import { openDialog, state, update } from "./store.js";
import { h } from "./view.js";

/** @import { Child, Grid, Props, Status } from "./types.d.ts" */

const LIMITS = [["10", "10 seconds"], ["30", "30 seconds"], ["60", "1 minute"], ["300", "5 minutes"]];

export async function undo() {
  await settled();
  if (state.status?.can_undo) change("version");
}

export async function redo() {
  await settled();
  if (typeof state.status?.redo === "number") change("version", { version: state.status.redo });
}

/** A published roster's changes are then shown for approval. @param {Props} [options] */
export async function solve(options = {}) {
  const from = state.changesFrom ? { freeze_before: state.changesFrom } : {};
  const hasBegun = await change("solve", { time_limit: Number(state.timeLimit), ...from, ...options });
  if (hasBegun && ["plan", "periods", "files"].includes(state.route.tab)) {
    location.hash = `${state.route.id}/${state.status?.published.length ? "publish" : "roster"}`;
  }
}

/** @param {Status} status @param {Grid} grid */
function planAfresh(status, grid) {
  let first = 0;
  const warning = () => {
    const shifts = grid.people.flatMap(({ name, shifts }) =>
      shifts.filter(({ day }) => day >= first && !isLocked({ employee: name, day }))
    );
    const past = shifts.filter(({ day }) => day < (status.days_kept ?? 0)).length;
    return `All ${counted(shifts.length, "unlocked shift")} from ${grid.days[first].title} on may change.` +
      (past ? ` ${past} of them may have been worked already.` : "");
  };
  /** @param {Event} event */
  const onchange = (event) => {
    first = Number(valueOf(event));
    update({});
  };
  const days = grid.days.map((day, number) => [String(number), day.title]);
  const confirm = () => solve({ afresh: true, freeze_before: grid.days[first].start });
  openDialog("Plan afresh", () => [
    notice(warning()),
    form(confirm, h("fieldset", {}, field("From", select(days, "0", { onchange })), submit("Plan afresh"))),
  ]);
}

/** @type {(status: Status) => Child} */
export function controls(status) {
  const { grid } = state;
  if (status.state === "solving") {
    return button("Stop", () => api(ofPlan("stop"), {}).catch(tell), { id: "solve", class: "primary" });
  }
  /** @param {Event} event */
  const onchange = (event) => update({ timeLimit: valueOf(event) });
  return [
    button("Undo", undo, { id: "undo", disabled: !status.can_undo, title: `Undo: ${status.label}` }),
    button("Redo", redo, { id: "redo", disabled: status.redo === null }),
    select(LIMITS, state.timeLimit, { "aria-label": "Time limit", onchange }),
    grid && status.days_kept !== null && button("Plan afresh…", () => planAfresh(status, grid), { id: "afresh" }),
    button(status.locks.length ? "Solve the rest" : "Solve", solve, { id: "solve", class: "primary" }),
  ];
}

/** After a sickness or publishing: what a solve leaves alone. @type {(status: Status, grid: Grid) => Child} */
export function whatSolveKeeps(status, grid) {
  if (status.days_kept === null) return null;
  const usual = grid.days[Math.min(status.days_kept, grid.days.length - 1)];
  const today = new Date().toLocaleDateString("sv"); // which writes it as the server does
  const ahead = grid.days.filter((day) => day === usual || (day.date ?? "") >= today);
  /** @param {Event} event */
  const onchange = (event) => update({ changesFrom: valueOf(event) });
  const choice = status.published.length && usual.date
    ? select(ahead.map((day) => [day.date ?? "", day.title]), state.changesFrom || usual.date, {
      "aria-label": "First day that may change",
      onchange,
    })
    : usual.title;
  return h(
    "p",
    { class: "quiet", id: "kept" },
    "Solve keeps the days before ",
    choice,
    ", and changes as little as it can.",
  );
}
