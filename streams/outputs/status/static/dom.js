// Shared by the status page and the backtest report. Strings become text nodes here, never markup.

function filled(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children.flat().filter((child) => child || child === 0));
  return node;
}

export const html = (tag, attributes = {}, ...children) => filled(document.createElement(tag), attributes, children);

export const svg = (tag, attributes = {}, ...children) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

export const byId = (id) => document.getElementById(id);

export const number = (value) => value.toLocaleString("en", { maximumFractionDigits: 2 });

/** Milliseconds since the epoch as "2022-02-06 13:00", in JST wherever the reader is. */
export const jst = (time) => new Date(time + 9 * 3600e3).toISOString().slice(0, 16).replace("T", " ");

/** A record's time without its year. */
export const brief = (time) => jst(Date.parse(time)).slice(5);

/** Fills a node only if the content has changed, so that a poll disturbs neither a click, the focus nor a screen reader. */
export function fill(node, ...children) {
  const fresh = html("div", {}, ...children);
  if (fresh.innerHTML !== node.innerHTML) node.replaceChildren(...fresh.childNodes);
}
