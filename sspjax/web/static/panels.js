// The tabs that are read more than edited: the input, the rules, the findings, the versions and the downloads.

import { amount, button, h, say, section, select, signed, table } from "./dom.js";
import { about, change, codeOf, plan, request, shiftsOn } from "./plan.js";

const PRIORITIES = ["must", "high", "normal", "low", "off"];
const FORMATS = { html: "Page to print", xlsx: "Workbook", csv: "List (CSV)", ics: "Calendar", png: "Picture (PNG)", svg: "Picture (SVG)", json: "JSON", xml: "XML" };

function whom(rule) {
  return rule.people.length === Object.keys(plan.understood.people).length ? "everyone" : rule.people.join(", ");
}

export function inputPanel() {
  const read = plan.understood;
  async function remove() {
    if (!confirm(`Delete “${plan.status.name}” and all its versions?`)) return;
    await request(`plans/${plan.status.id}?revision=${plan.status.revision}`, { method: "DELETE" }).then(() => (location.hash = ""), (error) => say(error.message));
  }
  return h("div", { class: "narrow" },
    h("p", {}, `${read.first} to ${read.last}: ${Object.keys(read.people).length} people, ${read.rules.length} rules, in periods of ${read.period_minutes} minutes.`),
    read.out_of_reach.map((line) => h("p", { class: "notice" }, `No roster can cover everything: ${line}.`)),
    section("Warnings", read.warnings),
    section("Rules", read.rules.map((rule) => `${rule.sentence}: for ${whom(rule)}; ${rule.weight}. ${rule.meaning ?? ""}`)),
    section("Contracts", read.limits ?? []), section("Adjusted", read.adjusted ?? []),
    section("Guessed", read.guessed), section("Ignored", read.ignored),
    h("h2", {}, "People"), table(["Name", "Skills"], Object.entries(read.people).map(([name, skills]) => [name, skills.join(", ")])),
    h("p", {}, button("Delete this plan", remove)));
}

export function rulesPanel() {
  const rules = [...new Map(plan.understood.rules.map((rule) => [rule.name, rule])).values()];
  const rows = rules.map((rule, number) => [
    h("span", {}, rule.sentence, h("small", {}, whom(rule))),
    select([["", rule.is_hard ? "as read (must)" : "as read"], ...PRIORITIES.map((own) => [own, own])], plan.status.priorities[rule.name] ?? "", {
      id: `rule-${number}`, "aria-label": `Priority of ${rule.name}`,
      onchange: (event) => change("priority", { rule: rule.name, priority: event.target.value || null }) }),
    plan.grid?.costs[rule.name] ? amount(plan.grid.costs[rule.name]) : "",
  ]);
  return h("div", { class: "narrow" }, rules.length
    ? [h("p", {}, "Change a priority, solve again, and compare the two under Versions."), table(["Rule", "Priority", "Costs now"], rows)]
    : h("p", {}, "This workbook has no rules. Add a sheet called rules, as the templates have."));
}

export async function findingsPanel() {
  const found = await about("findings");
  const people = Object.keys(found.shares[0]?.got ?? {});
  const share = (own, name) => [amount(own.got[name]), name in own.fair && h("span", { class: "quiet" }, ` / ${amount(own.fair[name])}`)];
  const percent = (level) => `${Math.round(100 * level)} %`;
  return h("div", { class: "narrow" },
    found.out_of_reach.map((line) => h("p", { class: "notice" }, `No roster can cover everything: ${line}.`)),
    h("h2", {}, "Shortages"), found.shortages.length === 0 && h("p", {}, "Nobody is missing."),
    found.shortages.map((own) => h("details", {}, h("summary", {}, h("b", {}, `${own.what}, ${own.when}: ${own.people} short. `), `${own.exception}.`),
      h("ul", {}, [...own.remedies, ...Object.entries(own.obstacles).map(([obstacle, names]) => `${names.join(", ")}: ${obstacle}`)].map((line) => h("li", {}, line))))),
    people.length > 0 && [h("h2", {}, "Who got how much, beside their contract or fair share"),
      table(["", ...found.shares.map((own) => own.title)], people.map((name) => [name, ...found.shares.map((own) => share(own, name))]))],
    found.wages.length > 0 && [h("h2", {}, "Wages"), table(["When", "Wages", "Budget"], found.wages.map((own) => [own.when, amount(own.wages), own.budget === null ? "" : amount(own.budget)]))],
    found.service.length > 0 && [h("h2", {}, "Expected service level"), table(["Queue", "Target", "In all", "By day"], found.service.map((own) =>
      [own.activity, percent(own.target), percent(own.overall), own.days.map((day) => percent(day.level)).join(", ")]))],
    Object.entries(found.missed_wishes).map(([rule, misses]) => section(`Missed: ${rule}`, misses.map((own) => `${own.employee ?? "The team"}, ${own.when}: ${own.what}`))));
}

function comparison(version, then, now) {
  const figures = now.headline.map(([figure, caption], place) => [caption, then.headline[place][0], figure, ""]);
  const names = [...new Set([...Object.keys(then.costs), ...Object.keys(now.costs)])];
  const row = (name, before = 0, after = 0) => [name, amount(before), amount(after), signed(after - before)];
  const day = (grid, person, number) => shiftsOn(grid.people[person], number).map((own) => codeOf(own, grid)).join(", ") || "off";
  const changes = now.people.map((person, place) => [person.name, now.days.map((own, number) => [own.title, day(then, place, number), day(now, place, number)])
    .filter(([, before, after]) => before !== after)]).filter(([, days]) => days.length);
  return [
    h("h2", {}, `Version ${version.number} beside the present one`),
    table(["", `Version ${version.number}`, "Now", "Change"], [...figures, row("broken rules", then.violations.length, now.violations.length),
      row("Cost", then.cost, now.cost), ...names.map((name) => row(name, then.costs[name], now.costs[name]))]),
    h("details", {}, h("summary", {}, `Days that differ: ${changes.reduce((count, [, days]) => count + days.length, 0)}`),
      h("ul", {}, changes.map(([name, days]) => h("li", {}, h("b", {}, name), `: ${days.map(([title, before, after]) => `${title} ${before} → ${after}`).join("; ")}`)))),
  ];
}

export async function versionsPanel() {
  const compared = h("section", { id: "comparison" });
  async function compare(version) {
    try {
      compared.replaceChildren(...comparison(version, (await about(`grid?version=${version.number}`)).grid, plan.grid));
      compared.scrollIntoView({ block: "nearest" });
    } catch (error) {
      say(error.message);
    }
  }
  const rows = (await about("versions")).reverse().map((own) => [
    own.number, own.label, own.cost === null ? "" : amount(own.cost),
    own.number === plan.status.version ? h("b", {}, "present") : h("span", { class: "row" },
      own.cost !== null && plan.grid && button("Compare", () => compare(own), { "aria-label": `Compare with version ${own.number}` }),
      button("Go to", () => change("version", { version: own.number }), { "aria-label": `Go to version ${own.number}` })),
  ]);
  return h("div", { class: "narrow" }, compared, h("h2", {}, "Every step is kept"), table(["", "Step", "Cost", ""], rows));
}

// By script, so that a refusal shows as a message and not as a file.
async function download(path) {
  try {
    const answer = await request(`plans/${plan.status.id}/${path}`);
    const name = decodeURIComponent(answer.headers.get("Content-Disposition").split("UTF-8''")[1]);
    const href = URL.createObjectURL(await answer.blob());
    h("a", { href, download: name }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  } catch (error) {
    say(error.message);
  }
}

export function downloadPanel() {
  const person = select([["", "everyone"], ...Object.keys(plan.understood.people).map((name) => [name, name])]);
  const roster = (extension) => download(`roster.${extension}${person.value && `?employee=${encodeURIComponent(person.value)}`}`);
  return h("div", { class: "narrow" },
    plan.grid && [h("h2", {}, "The roster, for the staff"),
      plan.grid.violations.length > 0 && h("p", { class: "notice" }, "It breaks some rules. The planner's report lists them."),
      h("label", { class: "row" }, "For", person),
      h("div", { class: "row" }, Object.entries(FORMATS).map(([extension, title]) => button(title, () => roster(extension)))),
      h("h2", {}, "The planner's report"),
      h("p", {}, "It adds costs, wages, wishes, rules and shortages, so it is not for the staff."),
      h("div", { class: "row" }, button("Report as a page", () => download("report.html")), button("Report as a workbook", () => download("report.xlsx")),
        button("Hours and pay", () => download("pay.csv")))],
    h("h2", {}, "The input, with your changes"),
    h("p", {}, "It has the sick days and the priorities. With any of those, the workbook comes in sspjax's own layout."),
    h("div", { class: "row" }, button("Input workbook", () => download("instance.xlsx")), button("Input as JSON", () => download("instance.json"))));
}
