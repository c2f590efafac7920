// Small views and words that every screen uses.

import { state } from "./store.js";
import { h } from "./view.js";

/** @import { Child, Loaded, Problem, Props, View } from "./types.d.ts" */

/** @type {(text: Child, onclick: () => unknown, props?: Props) => View} */
export const button = (text, onclick, props = {}) =>
  h("button", { type: "button", onclick: () => void onclick(), ...props }, text);

/** @type {(text: string) => View} */
export const submit = (text) => h("button", { class: "primary" }, text);

/**
 * An option is its value and its text, or one text for both.
 * @type {(options: (string | string[])[], value: string, props?: Props) => View}
 */
export function select(options, value, props = {}) {
  const pairs = options.map((option) => typeof option === "string" ? [option, option] : option);
  return h("select", { value, ...props }, pairs.map(([own, text]) => h("option", { value: own }, text)));
}

/** @type {(title: string, control: View) => View} */
export const field = (title, control) => h("label", { class: "field" }, h("span", {}, title), control);

/** @type {(event: Event) => string} */
export const valueOf = (event) => /** @type {HTMLInputElement} */ (event.target).value;

/** @type {(handle: (fields: Record<string, string>) => unknown, ...content: Child[]) => View} */
export function form(handle, ...content) {
  /** @param {Event} event */
  const onsubmit = (event) => {
    event.preventDefault();
    const entries = [...new FormData(/** @type {HTMLFormElement} */ (event.target))];
    handle(Object.fromEntries(entries.map(([name, value]) => [name, String(value)])));
  };
  return h("form", { onsubmit }, content);
}

/** Each row's first cell names it. @type {(label: string, header: string[], rows: Child[][]) => View} */
export function table(label, header, rows) {
  const head = h("tr", {}, header.map((title) => title ? h("th", { scope: "col" }, title) : h("td")));
  const body = rows.map(([first, ...others]) =>
    h("tr", {}, h("th", { scope: "row" }, first), others.map((cell) => h("td", {}, cell)))
  );
  const whole = h("table", { class: "list" }, h("thead", {}, head), h("tbody", {}, body));
  return h("div", { class: "scroll", role: "region", "aria-label": label, tabindex: 0 }, whole);
}

/** @type {(title: string, ...content: Child[]) => View} */
export const card = (title, ...content) => h("section", { class: "card" }, h("h2", {}, title), content);

/** Nothing, where there are no lines. @type {(title: string, lines: Child[]) => Child} */
export const listCard = (title, lines) =>
  lines.length > 0 && card(title, h("ul", {}, lines.map((line) => h("li", {}, line))));

/** @type {(text: Child) => View} */
export const notice = (text) => h("p", { class: "notice" }, text);

/** @type {(...text: Child[]) => View} */
export const hint = (...text) => h("p", { class: "quiet" }, text);

/**
 * The view of something from the server, once it is there.
 * @template {keyof Loaded} Name
 * @param {Name} name
 * @param {(loaded: Loaded[Name]) => Child} view
 */
export function once(name, view) {
  const loaded = /** @type {Loaded[Name] | undefined} */ (state.loaded[name]);
  const refusal = state.refusals[name];
  return loaded ? view(loaded) : refusal ? notice(refusal) : hint("Loading…");
}

/** @type {(number: number) => string} */
export const amount = (number) =>
  number.toLocaleString("en", { maximumFractionDigits: Math.abs(number) < 100 ? 2 : 0 });

/** @type {(number: number, one: string, several?: string) => string} */
export const counted = (number, one, several = `${one}s`) => `${amount(number)} ${number === 1 ? one : several}`;

/** @type {(text: string) => string} */
export const capitalised = (text) => text.charAt(0).toUpperCase() + text.slice(1);

/** Such as "1 – 28 Mar 2027". A plan without dates has no such words. @type {(first?: string | null, last?: string | null) => string} */
export function dates(first, last) {
  if (!first || !last || !/^\d{4}-/.test(first)) return "";
  const format = new Intl.DateTimeFormat("en-GB", { day: "numeric", month: "short", year: "numeric", timeZone: "UTC" });
  return format.formatRange(new Date(first), new Date(last));
}

/** A problem's message without its place, and without the ways to answer it by hand. @type {(problem: Problem) => string} */
export function causeOf(problem) {
  const cause = problem.message.replace(
    /^.*?sheet '.*?'(, row \d+)?(, column '.*?')?: |^[\w ]+, (row |[A-Z]+)\d+: /,
    "",
  );
  return problem.answers ? cause.split(` ${problem.answers[0].says}: add to`)[0] : cause;
}
