// The open plan, and every request that reads or changes it.

import { closeDialog, say } from "./dom.js";

const POLL_MS = 400;
const IDLE_POLL_MS = 3000;

export const plan = { status: null, grid: null, understood: null, onChange() {}, onProgress() {} };

export class Refused extends Error {
  constructor(status, errors) {
    super(errors.map((error) => error.message).join("\n"));
    Object.assign(this, { status, errors });
  }
}

export async function request(path, options) {
  let answer;
  try {
    answer = await fetch(`/api/${path}`, options);
  } catch {
    throw new Refused(0, [{ message: "The server does not answer. Your plan is saved; start sspjax serve again." }]);
  }
  if (answer.ok) return answer;
  const body = await answer.json().catch(() => ({ errors: [{ message: `The server failed (${answer.status}).` }] }));
  throw new Refused(answer.status, body.errors);
}

export async function api(path, body) {
  const posted = { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(body) };
  return (await request(path, body === undefined ? {} : posted)).json();
}

export function about(path, body) {
  return api(`plans/${plan.status.id}/${path}`, body);
}

export async function open(id) {
  const [shown, understood] = await Promise.all([api(`plans/${id}/grid`), api(`plans/${id}/understood`)]);
  Object.assign(plan, shown, { understood });
  if (!plan.status.has_roster) await request(`plans/${id}/prepare`, { method: "POST" });
}

function show(shown) {
  if (shown.status.id !== plan.status?.id || shown.status.revision < plan.status.revision) return;
  Object.assign(plan, shown);
  plan.onChange();
}

let pending = Promise.resolve();

// Changes go one after another, each to the revision that the one before it gave.
export function change(path, body = {}) {
  closeDialog();
  pending = pending.then(async () => {
    try {
      const answer = await about(path, { revision: plan.status.revision, ...body });
      say();
      show("grid" in answer ? answer : { status: answer });
      return true;
    } catch (error) {
      say(error.message);
      if (error.status === 409) await about("grid").then(show, () => {});
      return false;
    }
  });
  return pending;
}

// It follows a solve, and notices what another tab has changed. Under an open dialog nothing is swapped silently.
export async function watch() {
  for (let waited = 0; ; waited += POLL_MS) {
    await new Promise((resolve) => setTimeout(resolve, POLL_MS));
    const before = plan.status;
    if (!before || document.hidden || document.getElementById("dialog").open) continue;
    if (before.state !== "solving" && waited < IDLE_POLL_MS) continue;
    waited = 0;
    try {
      const status = await api(`plans/${before.id}`);
      await pending;
      if (plan.status !== before) continue;
      if (status.revision === before.revision && status.state === before.state) {
        plan.status = status;
        if (status.state === "solving") plan.onProgress();
        continue;
      }
      if (before.state !== "solving") say("This plan was changed in another tab, and is shown as it is now.");
      show(await about("grid"));
    } catch (error) {
      say(error.message);
    }
  }
}

export function shiftsOn(person, day) {
  return person.shifts.filter((shift) => shift.day === day);
}

export function times(shift, grid = plan.grid) {
  return `${grid.hours[shift.start]}–${grid.hours[shift.end]}`;
}

export function typeOf(shift, grid = plan.grid) {
  return grid.types.find((type) => type.name === shift.type);
}

// A type with fixed times goes by its name, as long as the shift has those times.
export function codeOf(shift, grid = plan.grid) {
  const type = typeOf(shift, grid);
  const code = type?.is_fixed && times(shift, grid) === `${type.start}–${type.end}` ? type.name : times(shift, grid);
  return shift.post && shift.post !== "work" ? `${code} ${shift.post}` : code;
}

export function isLocked(employee, day) {
  return plan.status.locks.some(([name, locked]) => name === employee && locked === day);
}

export function toggleLocks(cells) {
  return change("locks", { cells, locked: !cells.every((cell) => isLocked(cell.employee, cell.day)) });
}
