// The rules as sentences, and the dialog in which one is put together from lists.

import { button, capitalised, field, form as formOf, hint, select, submit, table, valueOf } from "../parts.js";
import { openDialog, update } from "../store.js";
import { saveEdit, tableShown } from "../typing.js";
import { h } from "../view.js";
import { sheet } from "./sheet.js";

/** @import { Child, Form, Tables, Word } from "../types.d.ts" */
/** @import { Remark } from "../typing.js" */
/** @typedef {Record<string, string>} Rule its cells, by column */

const CELLS = ["rule", "who", "shifts", "value", "per", "priority"];
const PRIORITIES = [
  ["must", "a must"],
  ["high", "important"],
  ["normal", "a wish"],
  ["low", "a small wish"],
  ["off", "switched off"],
];

/** With the present value, which may have been typed. @type {(options: string[][], value: string) => string[][]} */
const including = (options, value) =>
  options.some(([known]) => known === value) ? options : [...options, [value, value]];

/** @type {(word: Word | undefined, value: string) => string[][]} */
function priorities(word, value) {
  const offered = word?.is_always_a_must ? PRIORITIES.filter(([name]) => ["must", "off"].includes(name)) : PRIORITIES;
  return including(offered, value);
}

/** The parts of one sentence. Each control writes into `rule`. */
class Sentence {
  /** @param {Rule} rule @param {Tables["choices"]} choices */
  constructor(rule, choices) {
    this.rule = rule;
    this.people = [...choices.groups, ...choices.skills, ...choices.people];
    this.shifts = [...choices.shifts, ...choices.days];
    this.windows = choices.windows;
  }

  /** @param {string} cell @param {string} text */
  set(cell, text) {
    this.rule[cell] = text;
    update({});
  }

  /** Several out of a list. @param {string} cell @param {string} label @param {string[]} options @param {string} [ifNone] */
  several(cell, label, options, ifNone) {
    const chosen = (this.rule[cell] ?? "").split(";").map((part) => part.trim()).filter(Boolean);
    const chips = chosen.map((part) => {
      const remove = () => this.set(cell, chosen.filter((other) => other !== part).join("; "));
      return button(`${part} ✕`, remove, { class: "chip", "aria-label": `Remove ${part}` });
    });
    const left = [...new Set(options)].filter((option) => !chosen.includes(option));
    const more = select([["", chosen.length ? "and…" : ifNone ?? "choose…"], ...left], "", {
      key: chosen.join(),
      "aria-label": label,
      required: !chosen.length && !ifNone,
      onchange: (/** @type {Event} */ event) => this.set(cell, [...chosen, valueOf(event)].join("; ")),
    });
    return h("span", {}, chips, more);
  }

  /** @param {Word} word */
  value(word) {
    if (word.value === "who") return this.several("value", "Which people", this.people);
    if (word.value === "shifts") return this.several("value", "Which shifts follow", this.shifts);
    const oninput = (/** @type {Event} */ event) => this.set("value", valueOf(event));
    const number = word.value === "text" ? {} : { type: "number", min: 0, step: word.value === "number" ? 1 : "any" };
    const input = h("input", {
      ...number,
      value: this.rule.value,
      required: word.needs_value,
      "aria-label": "How many",
      oninput,
    });
    return [input, word.value === "hours" && " hours"];
  }

  /** @param {Word} word */
  per(word) {
    const options = [
      ["", word.usual_per],
      ...this.windows.map((per) => [per, per.startsWith("any") ? `in ${per}` : `per ${per}`]),
    ];
    const onchange = (/** @type {Event} */ event) => this.set("per", valueOf(event));
    return select(including(options, this.rule.per ?? ""), this.rule.per ?? "", { "aria-label": "Per", onchange });
  }

  /** The word's own sentence, with a control in each gap. @param {Word} word @returns {Child} */
  view(word) {
    /** @type {Record<string, () => Child>} */
    const gaps = {
      "{value}": () => this.value(word),
      "{shifts}": () => this.several("shifts", "Which shifts", this.shifts, "any shifts"),
      "{per}": () => [" ", this.per(word)],
    };
    const whom = word.cells.includes("who") && ["For ", this.several("who", "For whom", this.people, "everyone"), ": "];
    return h(
      "p",
      { class: "sentence", key: word.name },
      whom,
      word.sentence.split(/(\{\w+\})/).map((part) => gaps[part]?.() ?? part),
    );
  }
}

/** @param {Form} form @param {Tables} tables @param {number} row @param {Rule} before */
function compose(form, tables, row, before) {
  const sentence = new Sentence({ rule: "max in a row", ...before }, tables.choices);
  const { rule } = sentence;
  const wordOf = () => form.words.find(({ name }) => name === rule.rule.toLowerCase());
  const save = () => {
    const taken = ["rule", "priority", ...wordOf()?.cells ?? CELLS];
    saveEdit({
      table: "rules",
      cells: CELLS.map((column) => ({ row, column, text: taken.includes(column) ? rule[column] ?? "" : "" })),
    });
  };
  /** @param {Event} event */
  const chooseWord = (event) => {
    Object.assign(rule, { value: "", priority: "" });
    sentence.set("rule", valueOf(event));
  };
  openDialog(before.rule ? "Change a rule" : "Add a rule", () => {
    const word = wordOf();
    const priority = rule.priority || word?.priority || "must";
    const words = including(form.words.map(({ name }) => [name, capitalised(name)]), rule.rule);
    const onchange = (/** @type {Event} */ event) => sentence.set("priority", valueOf(event));
    return formOf(
      save,
      field("Kind of rule", select(words, rule.rule, { onchange: chooseWord })),
      word ? sentence.view(word) : hint("Choose its kind from the list, or change it in the table."),
      hint(word?.meaning && `${word.meaning}.`),
      h(
        "fieldset",
        {},
        field("It is", select(priorities(word, priority), priority, { key: rule.rule, onchange })),
        submit("Save the rule"),
      ),
    );
  });
}

/** @type {(form: Form, tables: Tables, remarks: Remark[]) => Child} */
export function ruleList(form, tables, remarks) {
  const { rows } = tableShown(tables, "rules");
  const lines = rows.map((rule, row) => {
    const told = tables.sentences[`rules, row ${row + 2}`];
    const words = capitalised(
      told?.sentence ?? [rule.rule, rule.value, rule.shifts, rule.per].filter(Boolean).join(" "),
    );
    const word = form.words.find(({ name }) => name === rule.rule?.toLowerCase());
    const priority = rule.priority || word?.priority || "must";
    const onchange = (/** @type {Event} */ event) =>
      saveEdit({ table: "rules", cells: [{ row, column: "priority", text: valueOf(event) }] });
    const isFaulty = remarks.some((remark) => remark.isFault && remark.rows.includes(row));
    return [
      h("span", { class: isFaulty && "broken" }, words, h("small", {}, told?.meaning)),
      rule.who || "everyone",
      select(priorities(word, priority), priority, { key: words, "aria-label": `Priority of: ${words}`, onchange }),
      h(
        "span",
        { class: "row" },
        button("Change", () => compose(form, tables, row, rule), { class: "small", "aria-label": `Change: ${words}` }),
        button("Remove", () => saveEdit({ table: "rules", remove: row }), {
          class: "small",
          "aria-label": `Remove: ${words}`,
        }),
      ),
    ];
  });
  return [
    h("p", {}, button("Add a rule…", () => compose(form, tables, rows.length, {}))),
    lines.length > 0 && h("div", { class: "stacked" }, table("Rules in words", ["Rule", "For", "It is", ""], lines)),
    h("details", {}, h("summary", {}, "As a table"), sheet(form, tables, "rules", remarks)),
  ];
}
