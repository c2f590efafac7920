// Every request to the server, and how its answers reach the store.

import { closeDialog, NO_PLAN, say, state, update } from "./store.js";

/** @import { Grid, Loaded, Problem, Props, Status, Tables } from "./types.d.ts" */

const POLL_MS = 400;
const IDLE_POLL_MS = 3000;

export class Refused extends Error {
  /** @param {number} status @param {Problem[]} problems */
  constructor(status, problems) {
    super(problems.map((problem) => problem.message).join("\n"));
    this.status = status;
    this.problems = problems;
  }
}

/** @type {(error: unknown) => void} */
export const tell = (error) => say(error instanceof Error ? error.message : String(error));

/** @type {(path: string, options?: RequestInit) => Promise<Response>} */
export async function request(path, options) {
  const answer = await fetch(`/api/${path}`, options).catch(() => {
    throw new Refused(0, [{ message: "The server does not answer. Your plan is saved; start sspjax serve again." }]);
  });
  if (answer.ok) return answer;
  const body = await answer.json().catch(() => ({ errors: [{ message: `The server failed (${answer.status}).` }] }));
  throw new Refused(answer.status, body.errors);
}

/** Gets, or with a body posts. @param {string} path @param {object} [body] */
export async function api(path, body) {
  const posted = { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(body) };
  return (await request(path, body ? posted : {})).json();
}

/** @type {(path: string) => string} */
export const ofPlan = (path) => `plans/${encodeURIComponent(state.route.id)}${path && "/"}${path}`;

/** For each thing that was asked for: the plan and the revision that it is of. @type {Map<keyof Loaded, string>} */
const asked = new Map();
const stamp = () => `${state.route.id} ${state.status?.revision}`;

/**
 * Loads it, unless that was done for this revision. What was loaded before shows until then.
 * @param {keyof Loaded} name
 */
export async function need(name) {
  const wanted = name === "form" ? "any" : stamp();
  if (asked.get(name) === wanted) return;
  asked.set(name, wanted);
  const elsewhere = { form: "form", plans: "plans", totals: `workplaces/${state.status?.workplace}/totals` };
  const found = await api(Reflect.get(elsewhere, name) ?? ofPlan(name)).catch((error) => error);
  if (asked.get(name) !== wanted) return;
  const isRefused = found instanceof Error;
  update({
    loaded: { ...state.loaded, [name]: isRefused ? undefined : found },
    refusals: { ...state.refusals, [name]: isRefused ? found.message : undefined },
  });
}

/** @param {{ status: Status, grid?: Grid | null, tables?: Tables }} answer */
function show({ status, grid = state.grid, tables }) {
  if (status.id !== state.route.id || status.revision < (state.status?.revision ?? 0)) return;
  update({ status, grid });
  if (!tables) return;
  asked.set("tables", stamp());
  update({ loaded: { ...state.loaded, tables }, trial: null });
}

export const refresh = async () => show(await api(ofPlan("grid")));

/** Follows the address. */
export async function route() {
  const [id = "", tab = "", table = ""] = location.hash.slice(1).split("/");
  const isAnother = id !== state.route.id;
  if (isAnother) await settled();
  update({ route: { id, tab, table }, message: "", dialog: null, trial: null, upload: null });
  if (!isAnother) return;
  asked.clear();
  update({ ...NO_PLAN, loaded: { form: state.loaded.form } });
  if (!id) return;
  try {
    await refresh();
    if (!state.status?.has_roster) await request(ofPlan("prepare"), { method: "POST" });
  } catch (error) {
    tell(error);
  }
}

let queue = Promise.resolve(true);
let failures = 0;

/**
 * Changes go one after another, each to the revision that the one before it gave. When one is refused, so are those
 * that wait behind it, since they were made on top of it. The promise tells whether it was saved.
 * @param {string} path
 * @param {Props} [body]
 * @param {(isSaved: boolean) => void} [settle] runs before the answer is drawn
 */
export function change(path, body = {}, settle = () => {}) {
  const address = ofPlan(path);
  const failuresBefore = failures;
  closeDialog();
  queue = queue.then(async () => {
    if (failures !== failuresBefore || address !== ofPlan(path)) {
      settle(false);
      return false;
    }
    try {
      const answer = await api(address, { revision: state.status?.revision, ...body });
      say("");
      settle(true);
      show("grid" in answer ? answer : { status: answer });
      return true;
    } catch (error) {
      if (error instanceof Refused && error.status === 409) await refresh().catch(tell);
      failures++;
      tell(error);
      settle(false);
      return false;
    }
  });
  return queue;
}

/** Resolves once every change so far has its answer. */
export const settled = () => queue;

/** It follows a solve, and notices what another tab has changed. Nothing is swapped under a dialog or a typing hand. */
export async function watch() {
  const isBusy = () => state.dialog || state.unsaved.length || document.querySelector("[data-is-typing]");
  for (let waited = 0;; waited += POLL_MS) {
    await new Promise((resolve) => setTimeout(resolve, POLL_MS));
    const before = state.status;
    if (!before || document.hidden || isBusy() || (before.state !== "solving" && waited < IDLE_POLL_MS)) continue;
    waited = 0;
    try {
      /** @type {Status} */
      const status = await api(ofPlan(""));
      await settled();
      if (state.status !== before || isBusy()) continue;
      if (status.revision === before.revision && status.state === before.state) {
        show({ status });
        continue;
      }
      if (before.state !== "solving") say("This plan was changed in another tab, and is shown as it is now.");
      await refresh();
    } catch (error) {
      tell(error);
    }
  }
}

/** By script, so that a refusal shows as a message and not as a file. @param {string} path */
export async function download(path) {
  try {
    await settled();
    const answer = await request(ofPlan(path));
    const name = answer.headers.get("Content-Disposition")?.split("UTF-8''")[1] ?? "plan";
    save(await answer.blob(), decodeURIComponent(name));
  } catch (error) {
    tell(error);
  }
}

/** @param {Blob} content @param {string} name */
export function save(content, name) {
  const href = URL.createObjectURL(content);
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
