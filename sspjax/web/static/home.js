// The first screen: drop a workbook, start from a template, or open a plan.

import { button, h, say, table } from "./dom.js";
import { api, request } from "./plan.js";

const TEMPLATES = { shop: "Shop", "call-centre": "Call centre", ward: "Ward" };

function errorsOf(file, errors) {
  const rows = errors.map((error) => [
    error.sheet ?? "",
    [error.cell ?? (error.row ? `row ${error.row}` : ""), ...(error.likewise ?? []).slice(0, 5)].join(", "),
    error.message.replace(`${file.name}: `, "").replace(/^sheet '.*?'(, row \d+)?[,:] /, ""),
  ]);
  return h("section", { class: "errors" }, h("h2", {}, `${file.name} needs mending`), table(["Sheet", "Cell", "What is wrong"], rows));
}

export async function home() {
  const found = h("div", { "aria-live": "polite" });

  async function upload(file) {
    if (!file) return;
    const body = new FormData();
    body.append("file", file);
    found.replaceChildren(h("p", {}, `Reading ${file.name}…`));
    try {
      location.hash = `${(await (await request("plans", { method: "POST", body })).json()).id}/input`;
    } catch (error) {
      found.replaceChildren(errorsOf(file, error.errors));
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
