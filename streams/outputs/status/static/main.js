// Polls the server and draws the page. Polling passes any proxy, and a silent server cannot look like calm weather.

import { ask } from "./api.js";
import { drawBanners } from "./banners.js";
import { drawBoard, onCellChosen } from "./board.js";
import { byId, html, number } from "./dom.js";
import { pick, speak } from "./language.js";
import { chooseLayer, drawMap, loadShapes, onAreaChosen } from "./map.js";
import { drawAlerts, drawHigher, drawSuspects } from "./news.js";
import { openLinkedPanel, openPanel, refreshPanel } from "./panel.js";
import { has, readTable, searched, worstFirst } from "./selection.js";
import { LEVELS, STATES, describe, jmaTag, mark } from "./states.js";
import { say } from "./words.js";

const POLL_INTERVAL = 1000; // ms
const PAGE = 100; // rows

const link = { pulse: null, lost: false, heardAt: null };
const kinds = new Set(); // the pressed buttons of the tally
let table = { hazards: [], areas: [] };
let rowLimit = PAGE;

const tally = [...LEVELS, { kind: "higher" }, STATES["?"], STATES["!"]].map(({ kind }) => {
  const button = html("button", { type: "button", "data-kind": kind, "aria-pressed": false }, html("span"), html("span"));
  button.addEventListener("click", () => {
    if (!kinds.delete(kind)) kinds.add(kind);
    button.ariaPressed = kinds.has(kind);
    refilter();
  });
  return button;
});

const hasJma = () => (link.pulse?.jma.state ?? "off") !== "off";

function drawTally(areas, hazards) {
  for (const button of tally) {
    const { kind } = button.dataset;
    const count = areas.filter((area) => has(area, hazards, kind)).length;
    button.hidden = kind === "higher" ? !hasJma() : kind === "unseen" && !count && !kinds.has(kind);
    button.firstChild.className = `mark ${count ? kind : "zero"}`;
    button.firstChild.textContent = link.pulse ? number(count) : "?";
    button.lastChild.textContent = say(kind === "unseen" ? "restUnseen" : kind);
  }
}

function drawHazardChoice() {
  const select = byId("hazard");
  const options = [new Option(say("allHazards"), ""), ...table.hazards.map(({ key, names }) => new Option(pick(names), key))];
  if (select.textContent === options.map(({ text }) => text).join("")) return;
  for (const option of options) option.selected = option.value === select.value;
  select.replaceChildren(...options);
}

function drawAreas() {
  drawHazardChoice();
  const hazards = table.hazards.filter(({ key }) => [key, ""].includes(byId("hazard").value));
  let areas = searched(table.areas, byId("search").value);
  const staleOffices = link.pulse?.stale_offices ?? {};
  byId("layers").hidden = !hasJma();
  if (!hasJma()) chooseLayer("layer-ours");
  drawHigher(areas, hazards);
  drawTally(areas, hazards);
  if (kinds.size) areas = areas.filter((area) => [...kinds].some((kind) => has(area, hazards, kind)));
  const filter = JSON.stringify([byId("search").value, ...kinds, kinds.size && hazards.length]);
  drawMap({ areas: table.areas, matching: areas, filter, hazards, staleOffices, jmaIsStale: link.pulse?.jma.state !== "live" });
  if (byId("order").value === "worst") areas = worstFirst(areas, hazards);
  const shown = areas.slice(0, rowLimit);
  drawBoard(shown, hazards, staleOffices, new Set(link.pulse?.suspect_areas));
  const counts = [shown, areas, table.areas].map(({ length }) => number(length));
  byId("count").textContent = say(areas.length < table.areas.length ? "matching" : "count", ...counts);
  byId("more").hidden = shown.length === areas.length;
}

/** The tab's title says the worst that there is, for a page left open in the background. */
function drawTrust() {
  const trouble = drawBanners(link);
  const worst = LEVELS.find(({ kind }) => table.areas.some((area) => has(area, table.hazards, kind)));
  const higher = table.areas.some((area) => has(area, table.hazards, "higher"));
  document.title = [trouble, worst && describe(worst), higher && say("higher"), `kijun (${say("unofficial")})`].filter(Boolean).join(" · ");
}

function drawDetails() {
  refreshPanel({ table, pulse: link.pulse });
  if (!link.pulse) return;
  drawSuspects(link.pulse);
  const search = byId("search").value;
  drawAlerts(link.pulse.last_alert, byId("hazard").value, search ? searched(table.areas, search) : []);
}

function refilter() {
  rowLimit = PAGE;
  drawAreas();
  drawDetails();
}

async function poll() {
  try {
    const pulse = await ask("board", { have: link.pulse?.digest ?? "" });
    if (!pulse.digest) throw new Error("something else answered");
    const trust = (each) => JSON.stringify([each.stale_offices, each.suspect_areas, each.jma.state]);
    const changed = pulse.table || trust(pulse) !== trust(link.pulse);
    if (pulse.table) table = readTable(pulse.table);
    Object.assign(link, { pulse, lost: false, heardAt: Date.now() });
    if (changed || !byId("board").tBodies[0].rows.length) drawAreas();
    loadShapes(table.rules);
  } catch {
    link.lost = true;
  }
  setTimeout(poll, POLL_INTERVAL);
  drawTrust();
  drawDetails();
}

byId("tally").append(...tally);
for (const id of ["search", "hazard", "order"]) byId(id).addEventListener("input", refilter);
byId("more").addEventListener("click", () => {
  rowLimit += PAGE;
  drawAreas();
});
onCellChosen(openPanel);
onAreaChosen(openPanel);
addEventListener("hashchange", openLinkedPanel);
speak(say, () => {
  const legend = (codes) => [...codes].map((code) => html("li", {}, mark(STATES[code]), describe(STATES[code])));
  byId("legend").replaceChildren(...legend("2345c0p>?!x-"), html("li", {}, jmaTag(STATES[3]), say("byJma")));
  drawAreas();
  drawTrust();
  drawDetails();
});
openLinkedPanel();
poll();
