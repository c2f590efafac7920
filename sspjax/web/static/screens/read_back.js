// What sspjax has understood of the plan, in sentences.

import { capitalised, card, counted, dates, hint, listCard, notice, once, select, table, valueOf } from "../parts.js";
import { change } from "../server.js";
import { h } from "../view.js";

/** @import { Child, RuleInWords, Status, Understood } from "../types.d.ts" */

const PRIORITIES = [["", "as read"], "must", "high", "normal", "low", "off"];

/** An instance has no table of rules, so its priorities are changed here. @type {(status: Status, rules: RuleInWords[]) => Child} */
function priorities(status, rules) {
  const rows = [...new Map(rules.map((rule) => [rule.name, rule])).values()].map(({ name, sentence }) => {
    const onchange = (/** @type {Event} */ event) =>
      change("priority", { rule: name, priority: valueOf(event) || null });
    return [
      sentence,
      select(PRIORITIES, status.priorities[name] ?? "", { "aria-label": `Priority of ${name}`, onchange }),
    ];
  });
  return rows.length > 0 && card("Priorities", table("Priorities", ["Rule", "Priority"], rows));
}

/** @type {(status: Status, read: Understood) => Child} */
function sentences(status, read) {
  if (!read.first) return hint("Once the plan has people and shifts, this says what it means.");
  const people = Object.entries(read.people);
  /** @param {RuleInWords} rule */
  const whom = (rule) => rule.people.length === people.length ? "everyone" : rule.people.join(", ");
  return [
    h(
      "p",
      {},
      `${dates(read.first, read.last) || `${read.first} to ${read.last}`}: ${
        counted(people.length, "person", "people")
      }, ${counted(read.rules.length, "rule")}.`,
    ),
    status.is_faulty && notice("This is from before the mistakes in the tables."),
    read.out_of_reach.map((line) => notice(`No roster can cover everything: ${line}.`)),
    h(
      "div",
      { class: "cards" },
      listCard("Warnings", read.warnings),
      listCard(
        "Rules",
        read.rules.map((
          rule,
        ) => [
          capitalised(rule.sentence),
          h("small", {}, `: for ${whom(rule)}; ${rule.weight}. ${rule.meaning ?? ""}`),
        ]),
      ),
      listCard("Contracts", read.limits ?? []),
      listCard("Adjusted", read.adjusted ?? []),
      listCard("Guessed", read.guessed),
      listCard("Ignored", read.ignored),
      !read.is_tables &&
        [
          priorities(status, read.rules),
          listCard("People", people.map(([name, skills]) => `${name}: ${skills.join(", ")}`)),
        ],
    ),
  ];
}

/** @type {(status: Status) => Child} */
export const readBack = (status) =>
  h("div", {}, h("h2", {}, "What the plan says"), once("understood", (read) => sentences(status, read)));
