// From draft to published: who is affected by a change, and what to hand out.

import { button, card, counted, field, hint, notice, once, select, table } from "../parts.js";
import { change, download, save } from "../server.js";
import { h } from "../view.js";

/** @import { Child, Grid, Loaded, PersonsChanges, Status } from "../types.d.ts" */

const FORMATS = {
  html: "Page to print",
  xlsx: "Workbook",
  ics: "Calendar",
  csv: "List (CSV)",
  png: "Picture (PNG)",
  svg: "Picture (SVG)",
  json: "JSON",
  xml: "XML",
};

/** @type {(grid: Grid) => Child} */
function doubts({ violations, headline: [, short] }) {
  return [
    violations.length > 0 && notice(`The roster breaks ${counted(violations.length, "rule")}.`),
    parseFloat(short[0]) > 0 && notice(`It is ${short.join(" ")}.`),
  ];
}

/** @type {(status: Status, grid: Grid, changes: PersonsChanges[]) => Child} */
function draftCard(status, grid, changes) {
  const props = { class: "primary", disabled: status.state === "solving" };
  if (!status.published.length) {
    const words =
      "Once it is published, calendars show this roster, and Solve keeps its past and changes as little as it can.";
    return card(
      "This roster is a draft",
      h("p", {}, words),
      doubts(grid),
      button("Publish", () => change("publish"), props),
    );
  }
  const isPresent = status.published.at(-1) === status.version;
  if (!changes.length) {
    const again = !isPresent && [doubts(grid), button("Publish as it is now", () => change("publish"), props)];
    return card(
      "This roster is published",
      h("p", {}, isPresent ? "Nothing has changed since." : "Nobody's shifts have changed since."),
      again,
    );
  }
  const rows = changes.flatMap(({ employee, days }) =>
    days.map(({ title, was, now }) => [employee, title, was, h("b", {}, now)])
  );
  const goBack = () => change("version", { version: status.published.at(-1) });
  return card(
    `The draft changes ${counted(rows.length, "day")} of ${counted(changes.length, "person", "people")}`,
    h("div", { id: "affected" }, table("Changes in the draft", ["Who", "Day", "Published", "Draft"], rows)),
    doubts(grid),
    h(
      "div",
      { class: "row" },
      button("Publish these changes", () => change("publish"), props),
      button("Back to the published version", goBack, { disabled: props.disabled }),
    ),
    hint("Going back also takes back what was changed in the plan since. Redo brings it again."),
  );
}

/** @type {(status: Status, changes: PersonsChanges) => string} */
const letterOf = (status, { employee, days }) =>
  [
    `${employee}, your shifts at ${status.name} have changed:`,
    ...days.map(({ title, was, now }) => `${title}: ${now} (was ${was})`),
  ].join("\n");

/** @type {(status: Status, changes: PersonsChanges[]) => Child} */
function lettersCard(status, changes) {
  const letters = changes.map((person) => {
    const text = letterOf(status, person);
    const copy = button("Copy", () => navigator.clipboard.writeText(text), {
      class: "small",
      "aria-label": `Copy the changes of ${person.employee}`,
    });
    return h("div", { class: "letter" }, h("p", {}, text), navigator.clipboard && copy);
  });
  const saveAll = () => save(new Blob([changes.map((person) => letterOf(status, person)).join("\n\n")]), "changes.txt");
  const actions = h("div", { class: "row" }, button("Print them", () => print()), button("Save them as text", saveAll));
  return letters.length > 0 && h("div", { id: "letters" }, card("The latest changes, to hand out", letters, actions));
}

/** @type {(status: Status, grid: Grid) => Child} */
function downloadsCard(status, grid) {
  /** @param {string} extension */
  const roster = (extension) => {
    const employee = whose();
    download(`roster.${extension}?${new URLSearchParams({ published: "true", ...(employee && { employee }) })}`);
  };
  return card(
    status.published.length ? "The published roster, for the staff" : "The draft, for the staff",
    field("For", select([["", "everyone"], ...grid.people.map(({ name }) => name)], "", { id: "whose" })),
    h(
      "div",
      { class: "row" },
      Object.entries(FORMATS).map(([extension, title]) => button(title, () => roster(extension))),
    ),
  );
}

const whose = () => /** @type {HTMLSelectElement} */ (document.getElementById("whose")).value;

/** @type {(status: Status, grid: Grid) => Child} */
export function publishScreen(status, grid) {
  /** @param {Loaded["changes"]} changes */
  const cards = ({ draft, published }) =>
    h(
      "div",
      { class: "cards" },
      draftCard(status, grid, draft),
      lettersCard(status, published),
      downloadsCard(status, grid),
    );
  return once("changes", cards);
}
