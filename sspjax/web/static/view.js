// Views describe the page, and `draw` changes only the nodes that differ. All text goes in as text, never as markup.
//
// A component is a function of its properties alone, and is skipped while those stay equal. So a property that is a
// function must be the same one each time. An input keeps what is typed into it until its `value` changes.

/** @import { Child, Component, Props, View } from "./types.d.ts" */
/** @typedef {{ view: View | string, node: Element | Text, children: Drawn[] }} Drawn */

const SVG = new Set(["svg", "path", "rect"]);
const LIVE = new Set(["value", "checked"]); // the attribute is only their default

/** @type {(tag: string | Component, props?: Props, ...children: Child[]) => View} */
export const h = (tag, props = {}, ...children) => ({ tag, props, children });

/** @type {(first: unknown, second: unknown) => boolean} */
export function isEqual(first, second) {
  if (first === second) return true;
  if (!isData(first) || !isData(second)) return false;
  const keys = Object.keys(first);
  return keys.length === Object.keys(second).length && keys.every((key) => isEqual(first[key], second[key]));
}

/** @type {(value: unknown) => value is Props} */
const isData = (value) => Array.isArray(value) || value?.constructor === Object;

/**
 * A child that is absent leaves an empty text, so that the others keep their places.
 * @type {(child: Child) => (View | string)[]}
 */
function flattened(child) {
  if (Array.isArray(child)) return child.flatMap(flattened);
  if (child === null || child === undefined || typeof child === "boolean") return [""];
  return [typeof child === "number" ? String(child) : child];
}

/**
 * Brings a parent's children up to date. It returns what the next call needs as `before`.
 * @type {(parent: Element, content: Child, before: Drawn[]) => Drawn[]}
 */
export function draw(parent, content, before) {
  const after = flattened(content).map((view, place) => {
    const drawn = updated(view, before[place]);
    if (!before[place]) parent.append(drawn.node);
    else if (before[place].node !== drawn.node) before[place].node.replaceWith(drawn.node);
    return drawn;
  });
  for (const gone of before.slice(after.length)) gone.node.remove();
  return after;
}

/** @type {(view: View | string, before?: Drawn) => Drawn} */
function updated(view, before) {
  if (typeof view === "string") {
    return before?.view === view ? before : { view, node: document.createTextNode(view), children: [] };
  }
  const old = typeof before?.view === "object" ? before.view : undefined;
  const kept = old?.tag === view.tag && old.props.key === view.props.key ? before : undefined;
  if (typeof view.tag === "function") {
    if (kept && isEqual(old?.props, view.props)) return kept;
    const inner = updated(flattened(view.tag(view.props))[0] ?? "", kept?.children[0]);
    return { view, node: inner.node, children: [inner] };
  }
  const node = /** @type {Element} */ (kept?.node ?? created(view.tag));
  const children = draw(node, view.children, kept?.children ?? []);
  const oldProps = kept && old ? old.props : {};
  for (const name in { ...oldProps, ...view.props }) {
    if (name !== "key" && !isEqual(oldProps[name], view.props[name])) setProperty(node, name, view.props[name]);
  }
  return { view, node, children };
}

/** @type {(tag: string) => Element} */
const created = (tag) =>
  SVG.has(tag) ? document.createElementNS("http://www.w3.org/2000/svg", tag) : document.createElement(tag);

/** @type {(node: Element, name: string, value: unknown) => void} */
function setProperty(node, name, value) {
  if (name.startsWith("on") || LIVE.has(name)) Reflect.set(node, name, value ?? "");
  else if (name === "style") Object.assign(/** @type {HTMLElement} */ (node).style, value);
  else if (value === undefined || value === null || value === false) node.removeAttribute(name);
  else node.setAttribute(name, value === true ? "" : String(value));
}
