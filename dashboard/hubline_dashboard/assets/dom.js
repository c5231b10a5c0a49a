// Building and updating elements. Text only ever goes in as text nodes, so users' names cannot become markup.

export function el(tag, properties = {}, ...children) {
  const [name, ...classes] = tag.split(".");
  const node = document.createElement(name);
  if (classes.length) node.className = classes.join(" ");
  node.append(...children.flat(3).filter((child) => child || child === 0));
  for (const [key, value] of Object.entries(properties)) {
    if (key.startsWith("on") || key === "value" || key === "checked") node[key] = value;
    else if (value || value === 0) node.setAttribute(key, value === true ? "" : value);
  }
  return node;
}

const HANDLERS = ["onclick", "onchange", "onsubmit"];

// Make `node`'s children like `wanted`, reusing elements so that focus, scrolling and half-typed text survive.
export function render(node, ...wanted) {
  wanted = wanted.flat(3).filter(Boolean);
  wanted.forEach((next, index) => {
    const old = node.childNodes[index];
    if (!old) node.append(next);
    else if (old.nodeName !== next.nodeName || old.dataset?.key !== next.dataset?.key) old.replaceWith(next);
    else if (old.nodeType === Node.TEXT_NODE) old.data = next.data;
    else adopt(old, next);
  });
  while (node.childNodes.length > wanted.length) node.lastChild.remove();
}

function adopt(old, next) {
  const { value, checked } = next;
  for (const name of old.getAttributeNames()) if (!next.hasAttribute(name)) old.removeAttribute(name);
  for (const { name, value } of next.attributes) if (old.getAttribute(name) !== value) old.setAttribute(name, value);
  for (const handler of HANDLERS) old[handler] = next[handler];
  render(old, ...next.childNodes);
  if (old.matches("input, select") && !old.beingTyped) Object.assign(old, { value, checked });
}

export function icon(path) {
  const svg = document.createElementNS("http://www.w3.org/2000/svg", "svg");
  const shape = document.createElementNS(svg.namespaceURI, "path");
  svg.setAttribute("viewBox", "0 0 20 20");
  svg.setAttribute("aria-hidden", "true");
  shape.setAttribute("d", path);
  svg.append(shape);
  return svg;
}

export const number = (value, digits = 0) => value.toLocaleString("en", { maximumFractionDigits: digits });
export const count = (value, noun) => `${number(value)} ${noun}${value === 1 ? "" : "s"}`;
const collator = new Intl.Collator("en", { numeric: true });
export const byName = (a, b) => collator.compare(a.name, b.name);

export function newId(prefix, bytes = 4) {
  const digits = [...crypto.getRandomValues(new Uint8Array(bytes))].map((byte) => byte.toString(16).padStart(2, "0"));
  return `${prefix}-${digits.join("")}`;
}

// Browsers may refuse storage. The map then merely forgets.
export const memory = {
  get(key) {
    try {
      return JSON.parse(sessionStorage.getItem(`hubline:${key}`));
    } catch {
      return null;
    }
  },
  set(key, value) {
    try {
      sessionStorage.setItem(`hubline:${key}`, JSON.stringify(value));
    } catch {}
  },
};
