// The one store. Every change goes through `update`, after which the page is drawn from the state.

/** @import { Child, State } from "./types.d.ts" */

/** What belongs to one plan, as it is before any is open. */
export const NO_PLAN = {
  status: null,
  grid: null,
  refusals: {},
  unsaved: [],
  trial: null,
  addedColumns: {},
  rowsShown: {},
  dialog: null,
  changesFrom: "",
  day: 0,
  focused: /** @type {[number, number]} */ ([0, 0]),
  held: null,
  upload: null,
  compared: null,
};

/** @type {Readonly<State>} */
export let state = { ...NO_PLAN, route: { id: "", tab: "", table: "" }, loaded: {}, message: "", timeLimit: "30" };

/** @type {(() => void)[]} */
const listeners = [];
let isDue = false;

/** @type {(listener: () => void) => void} */
export const subscribe = (listener) => void listeners.push(listener);

/**
 * Several updates in a row are drawn once.
 * @param {Partial<State>} changes
 */
export function update(changes) {
  state = { ...state, ...changes };
  if (isDue) return;
  isDue = true;
  queueMicrotask(() => {
    isDue = false;
    for (const listener of listeners) listener();
  });
}

/** @type {(message: string) => void} */
export const say = (message) => update({ message });

/** @type {(title: string, content: () => Child) => void} */
export const openDialog = (title, content) => update({ dialog: { title, content } });

export const closeDialog = () => update({ dialog: null });
