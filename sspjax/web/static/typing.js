// Edits of the plan's tables. Each shows at once, and the server's verdict follows.

import { api, change, ofPlan } from "./server.js";
import { say, state, update } from "./store.js";

/** @import { Problem, Reading, TableEdit, Tables } from "./types.d.ts" */

const PAUSE_MS = 350; // in typing, after which the cell is tried
let trials = 0;

/**
 * A table as the planner should see it: with the edits that are not saved yet, and the blank columns that they asked for.
 * @type {(tables: Tables, table: string) => { header: string[], rows: Record<string, string>[] }}
 */
export function tableShown(tables, table) {
  const [saved, ...savedRows] = tables.cells[table];
  const header = new Set([...saved, ...state.addedColumns[table] ?? []]);
  const rows = savedRows.map((row) => Object.fromEntries(saved.map((column, place) => [column, row[place]])));
  for (const edit of state.unsaved.filter((edit) => edit.table === table)) {
    if (edit.remove !== undefined) rows.splice(edit.remove, 1);
    for (const { row, column, text } of edit.cells ?? []) {
      while (rows.length <= row) rows.push({});
      rows[row][column] = text;
      header.add(column);
    }
  }
  return { header: [...header], rows };
}

/** @param {TableEdit} edit */
export function saveEdit(edit) {
  trials++;
  update({ unsaved: [...state.unsaved, edit] });
  return change("tables", edit, (isSaved) => {
    update({ unsaved: state.unsaved.filter((other) => other !== edit), trial: null });
    const texts = (edit.cells ?? []).map((cell) => cell.text).filter(Boolean);
    if (!isSaved && texts.length) say(`${state.message}\nNot saved: ${texts.slice(0, 12).join(", ")}`);
  });
}

/** Shows what would be wrong with an edit that is still being typed. @param {TableEdit} edit */
export async function tryEdit(edit) {
  const turn = ++trials;
  await new Promise((resolve) => setTimeout(resolve, PAUSE_MS));
  if (turn !== trials || state.unsaved.length) return;
  const trial = await api(ofPlan("trial"), { revision: state.status?.revision, ...edit }).catch(() => null);
  if (turn === trials) update({ trial });
}

export function dropTrial() {
  trials++;
  update({ trial: null });
}

/** @typedef {Problem & { isFault: boolean, rows: number[] }} Remark its `rows` count from 0, without the header */

/** The faults and then the warnings. @type {(tables: Tables) => Remark[]} */
export function remarksOn(tables) {
  /** @type {Reading} */
  const { faults, warnings } = state.trial ?? tables;
  return [...faults, ...warnings].map((problem, place) => {
    const numbers = [problem.row ?? 0, ...(problem.likewise ?? []).map((cell) => Number(cell.replace(/\D/g, "")))];
    return {
      ...problem,
      isFault: place < faults.length,
      rows: numbers.map((row) => row - 2).filter((row) => row >= 0),
    };
  });
}

/** Text from a spreadsheet: tabs part cells, and a cell with a tab or a line's end is in quotes. @type {(text: string) => string[][]} */
export function pastedRows(text) {
  /** @type {string[][]} */
  const rows = [[]];
  const cells = text.replace(/\r\n?/g, "\n").replace(/\n*$/, "\n").matchAll(/(?:"((?:[^"]|"")*)"|([^\t\n]*))([\t\n])/g);
  for (const [, quoted, plain, end] of cells) {
    rows[rows.length - 1].push((quoted?.replaceAll('""', '"') ?? plain).trim());
    if (end === "\n") rows.push([]);
  }
  return rows.slice(0, -1);
}
