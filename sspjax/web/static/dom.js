// Building the page. All text goes in as text, never as markup.

const SVG = new Set(["svg", "path", "rect"]);

export function h(tag, properties = {}, ...children) {
  const node = SVG.has(tag) ? document.createElementNS("http://www.w3.org/2000/svg", tag) : document.createElement(tag);
  for (const [name, value] of Object.entries(properties)) {
    if (value === undefined || value === null || value === false) continue;
    if (name.startsWith("on")) node.addEventListener(name.slice(2), value);
    else if (name === "style") Object.assign(node.style, value);
    else node.setAttribute(name, value === true ? "" : value);
  }
  node.append(...nodes(children));
  return node;
}

export function nodes(children) {
  return children.flat(Infinity).filter((child) => child !== null && child !== undefined && child !== false);
}

export function button(text, onclick, properties = {}) {
  return h("button", { type: "button", onclick, ...properties }, text);
}

export function select(options, chosen, properties = {}) {
  return h("select", properties, options.map(([value, text]) => h("option", { value, selected: value === chosen }, text)));
}

export function table(header, rows) {
  const head = h("thead", {}, h("tr", {}, header.map((title) => h("th", {}, title))));
  const body = h("tbody", {}, rows.map((row) => h("tr", {}, row.map((cell) => h("td", {}, cell)))));
  return h("div", { class: "scroll" }, h("table", { class: "list" }, head, body));
}

export function section(title, lines) {
  return lines.length > 0 && h("section", {}, h("h2", {}, title), h("ul", {}, lines.map((line) => h("li", {}, line))));
}

export function amount(number) {
  return number.toLocaleString("en", { maximumFractionDigits: Math.abs(number) < 100 ? 2 : 0 });
}

export function signed(number) {
  return (number > 0 ? "+" : "") + amount(number);
}

export function say(...lines) {
  const box = document.getElementById("message");
  box.replaceChildren(h("div", {}, lines.map((line) => h("p", {}, line))), button("Close", () => say()));
  box.hidden = lines.length === 0;
}

export function openDialog(title, ...content) {
  const dialog = document.getElementById("dialog");
  dialog.setAttribute("aria-label", title);
  const close = button("✕", () => dialog.close(), { class: "close", "aria-label": "Close" });
  dialog.replaceChildren(h("h2", {}, title), ...nodes(content), close);
  if (!dialog.open) dialog.showModal();
}

export function closeDialog() {
  document.getElementById("dialog").close();
}
