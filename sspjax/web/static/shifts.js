// Reading a roster's grid, and the locks on it.

import { change } from "./server.js";
import { state } from "./store.js";

/** @import { Cell, Grid, Person, Shift } from "./types.d.ts" */

/** @type {(person: Person, day: number) => Shift[]} */
export const shiftsOn = (person, day) => person.shifts.filter((shift) => shift.day === day);

/** @type {(grid: Grid, start: number, end: number) => string} */
export const times = (grid, start, end) => `${grid.hours[start]}–${grid.hours[end]}`;

/** @type {(grid: Grid, name: string | null) => Grid["types"][number] | undefined} */
export const typeCalled = (grid, name) => grid.types.find((type) => type.name === name);

/** A type with fixed times goes by its name, as long as the shift has those times. @type {(grid: Grid, shift: Shift) => string} */
export function codeOf(grid, shift) {
  const type = typeCalled(grid, shift.type);
  const hours = times(grid, shift.start, shift.end);
  const code = type?.is_fixed && hours === `${type.start}–${type.end}` ? type.name : hours;
  return shift.post && shift.post !== "work" ? `${code} ${shift.post}` : code;
}

/** @type {(grid: Grid, person: Person, day: number) => string} */
export const dayInShort = (grid, person, day) =>
  shiftsOn(person, day).map((shift) => codeOf(grid, shift)).join(", ") || "off";

/** @type {(cell: Cell) => boolean} */
export const isLocked = ({ employee, day }) =>
  Boolean(state.status?.locks.some(([name, locked]) => name === employee && locked === day));

/** @type {(cells: Cell[]) => Promise<boolean>} */
export const toggleLocks = (cells) => change("locks", { cells, locked: !cells.every(isLocked) });
