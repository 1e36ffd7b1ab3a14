// Small helpers. All text goes in as text nodes, never as markup.

export const UNKNOWN = "–";
/** @type {(id: string) => any} Only the HTML knows which kind of element it is. */
export const byId = (id) => document.getElementById(id);

function fill(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

export const html = (tag, attributes = {}, ...children) => fill(document.createElement(tag), attributes, children);

export const svg = (tag, attributes = {}, ...children) => fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

export function setText(node, text) {
  if (node.textContent !== text) node.textContent = text;
}

// Makes these the parent's children. Few are moved, and the focus stays where it was.
export function arrange(parent, children) {
  const [wanted, focused] = [new Set(children), /** @type {HTMLElement} */ (document.activeElement)];
  for (const child of [...parent.children]) if (!wanted.has(child)) child.remove();
  let place = parent.firstChild;
  for (const child of children) {
    if (child === place) place = place.nextSibling;
    else parent.insertBefore(child, place);
  }
  if (parent.contains(focused)) focused.focus({ preventScroll: true });
}

export function showMessage(node, text) {
  node.hidden = !text;
  setText(node, text || "");
}

const grouping = new Intl.NumberFormat("en-US", { maximumFractionDigits: 0, signDisplay: "negative" });
export const number = (value) => (value === null ? UNKNOWN : grouping.format(value));
export const threeDigits = (value) => String(Math.round(value)).padStart(3, "0");
export const nameOf = (aircraft) => aircraft.callsign ?? aircraft.icao;
export const pair = (label, value) => html("div", {}, html("dt", {}, label), html("dd", {}, value));

export function trend({ vertical_rate_fpm: rate }) {
  return rate > 300 ? "↑" : rate < -300 ? "↓" : "";
}

export function duration(seconds) {
  const whole = Math.round(seconds);
  return seconds === null ? UNKNOWN : `${Math.floor(whole / 60)}:${String(whole % 60).padStart(2, "0")}`;
}
