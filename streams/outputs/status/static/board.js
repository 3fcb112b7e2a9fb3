// The table of areas by hazards. Rows are kept and patched, so an update disturbs neither a click nor the focus.

import { byId, html, jst } from "./dom.js";
import { language, pick } from "./language.js";
import { jmaStatesOf, statesOf } from "./selection.js";
import { STATES, describe, glyph, isRaised, jmaTag, look } from "./states.js";
import { say } from "./words.js";

const table = byId("board");
const body = table.tBodies[0];
let rows = new Map(); // by area code
let drawnLayout = "";

export function drawBoard(areas, hazards, staleOffices, suspectAreas) {
  const focused = table.contains(document.activeElement) ? document.activeElement : null;
  const layout = JSON.stringify([language, hazards]);
  if (layout !== drawnLayout) {
    drawnLayout = layout;
    rows.clear();
    const columns = hazards.map(({ names }) => html("th", { scope: "col" }, bothNames(names)));
    table.tHead.replaceChildren(html("tr", {}, html("th", { scope: "col" }, say("area")), columns));
  }
  rows = new Map(areas.map((area) => [area.code, rows.get(area.code) ?? newRow(hazards)]));
  for (const area of areas) patchRow(rows.get(area.code), area, hazards, staleOffices[area.office], suspectAreas.has(area.code));

  const wanted = [...rows.values()];
  if (wanted.length !== body.rows.length || wanted.some((row, at) => row !== body.rows[at])) {
    body.replaceChildren(...wanted);
    focused?.focus({ preventScroll: true });
  }
  if (!body.querySelector("td [tabindex='0']")) makeTabStop(body.querySelector("td button"));
}

function bothNames(names, ...more) {
  const others = [...names.filter((name) => name && name !== pick(names)), ...more];
  return [html("span", {}, pick(names)), html("small", {}, others.join(" · "))];
}

function newRow(hazards) {
  const row = html("tr", {}, html("th", { scope: "row" }), hazards.map(() => html("td")));
  row.classList.toggle("open", hazards.length === 1);
  return row;
}

/** `staleSince` is undefined while observations come, and null if there have only been forecasts. */
function patchRow(row, area, hazards, staleSince, hasSuspect) {
  const isStale = staleSince !== undefined;
  const content = JSON.stringify([area.names, area.cells, area.jma, isStale, staleSince, hasSuspect]);
  if (row.drawn === content) return;
  row.drawn = content;
  row.dataset.area = area.code;
  row.classList.toggle("stale", isStale);
  row.cells[0].replaceChildren(
    ...bothNames(area.names, area.code),
    isStale ? html("small", { class: "behind" }, staleSince ? say("behind", jst(Date.parse(staleSince))) : say("neverObserved")) : "",
    hasSuspect ? html("small", { class: "doubted" }, say("hasSuspect")) : "",
    restButton(row, statesOf(area, hazards)),
  );
  hazards.forEach((hazard, at) => patchCell(row.cells[at + 1], area, hazard));
}

function patchCell(cell, area, hazard) {
  const state = STATES[area.cells[hazard.column]];
  if (!state) return cell.replaceChildren();
  const button = cell.firstChild ?? cell.appendChild(html("button", { type: "button", tabindex: -1 }));
  const [theirs] = jmaStatesOf(area, [hazard]).filter(isRaised);
  cell.className = isRaised(state) || theirs ? "" : "quiet";
  button.className = look(state) + (theirs?.higher ? " higher" : "");
  button.dataset.hazard = hazard.key;
  button.title = button.ariaLabel = `${pick(area.names)}, ${pick(hazard.names)}: ${describe(state)}${theirs ? `. ${say("jmaHas", describe(theirs))}` : ""}`;
  button.replaceChildren(html("span", { class: "name" }, pick(hazard.names)), glyph(state), theirs ? jmaTag(theirs) : "");
}

/** On a phone this stands for the cells that are folded away. */
function restButton(row, states) {
  const count = (...kinds) => states.filter((state) => kinds.includes(state.kind)).length;
  const counts = { nodata: count("nodata"), restUnseen: count("unseen"), unconfigured: count("unconfigured"), restClear: count("clear", "partial") };
  const text = Object.entries(counts).flatMap(([word, total]) => (total ? say("restCounts", say(word), total) : []));
  const attributes = { type: "button", class: "rest", "aria-expanded": row.classList.contains("open") };
  const button = html("button", attributes, text.join(" · "));
  button.addEventListener("click", () => (button.ariaExpanded = row.classList.toggle("open")));
  return text.length ? button : "";
}

/** The table is one stop for the Tab key, and the arrow keys move within it. */
function makeTabStop(button) {
  body.querySelector("td [tabindex='0']")?.setAttribute("tabindex", -1);
  button?.setAttribute("tabindex", 0);
}

const visible = (buttons) => [...buttons].filter((button) => button?.offsetParent);

function neighbour(button, key) {
  const cell = button.parentNode;
  const across = visible(cell.parentNode.querySelectorAll("td button"));
  const inRow = (row) => visible([row.cells[cell.cellIndex].firstChild, ...row.querySelectorAll("td button")])[0];
  const down = [...body.rows].map(inRow).filter(Boolean);
  const [x, y] = [across.indexOf(button), down.indexOf(button)];
  return {
    ArrowLeft: across[x - 1],
    ArrowRight: across[x + 1],
    Home: across[0],
    End: across.at(-1),
    ArrowUp: down[y - 1],
    ArrowDown: down[y + 1],
    PageUp: down[Math.max(y - 10, 0)],
    PageDown: down[y + 10] ?? down.at(-1),
  }[key];
}

byId("skip").addEventListener("click", () => body.querySelector("td [tabindex='0']")?.focus());

export function onCellChosen(choose) {
  const onCell = (type, handle) => body.addEventListener(type, (event) => {
    const button = event.target.closest("td button");
    if (button) handle(button, event);
  });
  onCell("click", (button) => choose(button.closest("tr").dataset.area, button.dataset.hazard));
  onCell("focusin", makeTabStop);
  onCell("keydown", (button, event) => {
    const next = !event.altKey && !event.metaKey && neighbour(button, event.key);
    if (!next) return;
    event.preventDefault();
    next.focus();
  });
}
