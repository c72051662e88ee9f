// Makes elements. Text only ever becomes a text node, so the user's text is never markup.

/** @typedef {Node | string | false} Child */
/** @typedef {Record<string, string | number>} Attributes */

/** @template {Element} T @param {T} node @param {Attributes} attributes @param {Child[]} children */
function filled(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, String(value));
  node.append(...children.filter((child) => child !== false));
  return node;
}

/** @template {keyof HTMLElementTagNameMap} K
 * @param {K} tag @param {Attributes} [attributes] @param {Child[]} children */
export function html(tag, attributes = {}, ...children) {
  return filled(document.createElement(tag), attributes, children);
}

/** @template {keyof SVGElementTagNameMap} K
 * @param {K} tag @param {Attributes} [attributes] @param {Child[]} children */
export function svg(tag, attributes = {}, ...children) {
  return filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

/** @param {Attributes} attributes @param {() => void} act @param {Child[]} children */
export function button(attributes, act, ...children) {
  const made = html("button", { type: "button", ...attributes }, ...children);
  made.addEventListener("click", act);
  return made;
}

/** Sets an attribute, or the text, unless it is so already: that would cost a layout.
 * @param {Element} node @param {string} name @param {string} value */
export function set(node, name, value) {
  if (name === "text") {
    if (node.textContent !== value) node.textContent = value;
  } else if (node.getAttribute(name) !== value) node.setAttribute(name, value);
}

/** The names of those `states` that hold. @param {Record<string, unknown>} states */
export function classes(states) {
  return Object.keys(states)
    .filter((name) => states[name])
    .join(" ");
}

/** The number in `data-<name>` on `target` or around it, or -1.
 * @param {EventTarget | null} target @param {"row" | "cluster"} name */
export function numberAt(target, name) {
  const holder = target instanceof Element ? target.closest(`[data-${name}]`) : null;
  return holder ? Number(holder.getAttribute(`data-${name}`)) : -1;
}

/** The document, or the shadow root, that `node` is in. @param {Node} node */
export function scopeOf(node) {
  return /** @type {Document | ShadowRoot} */ (node.getRootNode());
}
