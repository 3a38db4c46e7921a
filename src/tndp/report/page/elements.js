// Small helpers for all of the page's parts.
// Users' names reach the page only as text nodes: Leaflet would read a plain string as HTML.

function unpack(base64) {
  const bytes = Uint8Array.from(atob(base64), (byte) => byte.charCodeAt(0));
  return new Response(new Response(bytes).body.pipeThrough(new DecompressionStream("deflate"))).json();
}

const number = (value, digits = 0) => value.toLocaleString("en", { maximumFractionDigits: digits });
const percent = (share) => `${number(100 * share)}%`;
const counted = (count, noun) => `${number(count)} ${noun}${count === 1 ? "" : "s"}`;
const capital = (text) => text.charAt(0).toUpperCase() + text.slice(1);
const shortened = (name) => (name.length > 28 ? `${name.slice(0, 27).trimEnd()}…` : name);
const collator = new Intl.Collator("en", { numeric: true });

// `12 → 8`. A line that does not run has no figures.
const beforeAndAfter = (row, name, format = number) =>
  ["before", "after"].map((side) => (row[`${name}_${side}`] === null ? "none" : format(row[`${name}_${side}`]))).join(" → ");
const tenths = (value) => number(value, 1);

function fill(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}
const html = (tag, attributes, ...children) => fill(document.createElement(tag), attributes, children);
const svg = (tag, attributes, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

function button(attributes, onClick, ...children) {
  const node = html("button", { type: "button", ...attributes }, ...children);
  node.addEventListener("click", onClick);
  return node;
}
