// The first screen: drop a workbook, start from a template, or open a plan.

import { button, h, say, table } from "./dom.js";
import { api, request } from "./plan.js";

const TEMPLATES = { shop: "Shop", "call-centre": "Call centre", ward: "Ward", restaurant: "Restaurant", "on-call": "On-call rota" };

function errorsOf(file, errors, answer) {
  const place = (error) => [error.sheet ?? "", [error.cell ?? (error.row ? `row ${error.row}` : ""), ...(error.likewise ?? []).slice(0, 5)].join(", ")];
  const cause = (error) => error.message.replace(`${file.name}: `, "").replace(/^sheet '.*?'(, row \d+)?[,:] /, "");
  const faults = errors.filter((error) => !error.answers).map((error) => [...place(error), cause(error)]);
  const questions = errors.filter((error) => error.answers).map((error) => [
    ...place(error),
    cause(error).split(` ${error.answers[0].says}: add to`)[0],
    h("span", { class: "row" }, error.answers.map((own) => button(own.says, () => answer(own)))),
  ]);
  return h("section", { class: "errors" },
    faults.length > 0 && [h("h2", {}, `${file.name} needs mending`), table(["Sheet", "Cell", "What is wrong"], faults)],
    questions.length > 0 && [h("h2", {}, `Questions about ${file.name}`), table(["Sheet", "Cell", "Question", "Answer"], questions)]);
}

export async function home() {
  const found = h("div", { "aria-live": "polite" });

  async function upload(file, answers = []) {
    if (!file) return;
    const body = new FormData();
    body.append("file", file);
    body.append("answers", JSON.stringify(answers));
    found.replaceChildren(h("p", {}, `Reading ${file.name}…`));
    try {
      location.hash = `${(await (await request("plans", { method: "POST", body })).json()).id}/input`;
    } catch (error) {
      found.replaceChildren(errorsOf(file, error.errors, (answer) => upload(file, [...answers, answer])));
    }
    input.value = "";
  }

  async function start(kind) {
    try {
      location.hash = `${(await api(`templates/${kind}`, {})).id}/input`;
    } catch (error) {
      say(error.message);
    }
  }

  const input = h("input", { type: "file", accept: ".xlsx,.xls,.ods,.json,.txt", onchange: () => upload(input.files[0]) });
  const ondrop = (event) => {
    event.preventDefault();
    upload(event.dataTransfer.files[0]);
  };
  const drop = h("label", { class: "drop", ondrop, ondragover: (event) => event.preventDefault() },
    h("strong", {}, "Drop your workbook here"), "with your staff, shifts, demand or cover, and rules", input);
  const templates = Object.entries(TEMPLATES).map(([kind, title]) =>
    h("li", {}, button(title, () => start(kind)), h("a", { href: `/api/templates/${kind}.xlsx` }, "workbook to fill in")));
  const plans = (await api("plans")).map((plan) => [
    h("a", { href: `#${plan.id}` }, plan.name), new Date(1000 * plan.created).toLocaleString(), plan.state]);
  return h("div", { class: "narrow" }, drop, found,
    h("h2", {}, "Or start from a template"), h("ul", { class: "templates" }, templates),
    plans.length > 0 && [h("h2", {}, "Your plans"), table(["Plan", "Made", "State"], plans)]);
}
