// One area close up: each 1 km cell against its threshold, and its stations.

import { byId, fill, html, number, svg } from "./dom.js";
import { boxOf, cellCentre, cellsOf, centreOfCell, middleOf, outline, pointAt, wayTo } from "./geometry.js";
import { pick } from "./language.js";
import { suspicion } from "./news.js";
import { LEVELS, STATES, mark, stateOfLevel } from "./states.js";
import { Viewport, labeller } from "./viewport.js";
import { say } from "./words.js";

const NEAR_KM = 25; // a station further off than this would shrink the area to a dot
const VALUES_FROM = 24; // pixels to a cell
const CELLS_LISTED = 5;

const view = new Viewport(byId("area-map"), labels);
let fitted = "";
let drawn = { middle: null, stations: [], cells: new Map(), quantities: {} };

/** Where a point lies from the middle of the area, as in "3 km NE". */
function whereabouts(point) {
  if (!drawn.middle || !point) return "";
  const { km, direction } = wayTo(drawn.middle, point);
  return km < 0.7 ? say("atCentre") : say("away", number(Math.round(km)), say("compass").split(" ")[direction]);
}

export const cellName = (code) => [say("cell", code), whereabouts(cellCentre(code))].filter(Boolean).join(", ");
export const stationName = (id) => `${drawn.stations.find((station) => station.id === id)?.name ?? ""} ${id}`.trim();
export const siteName = (site) => (/^cell \d{8}$/.test(site) ? cellName(site.slice(5)) : stationName(site));

/** How near a value is to its threshold, from 0 to 1. Degrees have no ratio. */
function nearness({ value, threshold, met, unit }) {
  if (met) return 1;
  if (value === null || threshold === null || unit === "°C" || value <= 0 || threshold <= 0) return 0;
  return Math.min(value / threshold, threshold / value);
}

/** A cell's test that says most: the highest that is met, or else the nearest of the lowest level. */
function telling(tests) {
  const rank = (test) => (test.met ? 10 + stateOfLevel(test.level).weight : test.value === null ? -9 : nearness(test) - stateOfLevel(test.level).weight);
  const test = tests.reduce((best, each) => (rank(each) > rank(best) ? each : best));
  const state = test.met ? stateOfLevel(test.level) : test.value === null ? STATES["?"] : STATES[0];
  const shade = state.kind === "clear" ? ` near${[0.5, 0.8].filter((step) => nearness(test) >= step).length}` : "";
  return { test, tests, state, shade, rank: rank(test) + (test.met && test.threshold > 0 ? Math.min(test.value / test.threshold / 100, 0.9) : 0) };
}

function against({ quantity, value, threshold, unit, level }) {
  const limit = threshold === null ? "" : ` / ${say("thresholdOf", say(level), `${number(threshold)} ${unit}`.trim())}`;
  return [`${pick(drawn.quantities[quantity] ?? [quantity])} `, html("b", {}, value === null ? "?" : number(value)), limit];
}

function stationState(id, criteria) {
  const checks = criteria.flatMap(({ level, met, checks: each }) => each.filter(({ station }) => station === id).map((check) => ({ ...check, level, counts: met })));
  const met = ({ kind }) => checks.some((check) => check.met && check.counts && check.level === kind);
  return LEVELS.find(met) ?? (checks.some(({ value }) => value !== null) ? STATES[0] : checks.length ? STATES["?"] : STATES["-"]);
}

export function drawAreaMap({ zones = {}, stations = [] }, { cells = [], quantities = {} }, criteria) {
  const ofZone = Object.entries(zones).map(([zone, runs]) => [zone, cellsOf(runs)]);
  const points = ofZone.flatMap(([, each]) => each.map(centreOfCell));
  const land = ofZone.filter(([zone]) => zone !== "sea").flatMap(([, each]) => each);
  const tests = new Map();
  for (const test of cells) tests.set(test.cell, [...(tests.get(test.cell) ?? []), test]);
  drawn = {
    quantities,
    middle: points.length ? middleOf(land.length ? land.map(centreOfCell) : points) : null,
    cells: new Map([...tests].map(([cell, each]) => [cell, { ...telling(each), at: cellCentre(cell) }])),
    stations: stations.map((station) => ({
      ...station,
      at: typeof station.latitude === "number" && typeof station.longitude === "number" ? pointAt(station.latitude, station.longitude) : null,
      state: stationState(station.id, criteria),
    })),
  };
  view.shapes.replaceChildren(
    ...ofZone.map(([zone, each]) => svg("path", { class: `zone ${zone}`, d: outline(each) })),
    ...[...drawn.cells].map(([cell, { at, state, shade }]) =>
      svg("rect", { class: `area cell ${state.kind}${shade}`, "data-key": `cell ${cell}`, x: at.x - 0.5, y: at.y - 0.5, width: 1, height: 1 })),
    svg("path", { class: "border", d: outline(land) }),
  );
  const near = drawn.stations.filter(({ at }) => at && (!drawn.middle || wayTo(drawn.middle, at).km < NEAR_KM)).map(({ at }) => at);
  const inView = [...points, ...[...drawn.cells.values()].map(({ at }) => at), ...(drawn.cells.size ? [] : near)];
  byId("area-map").hidden = !inView.length;
  const box = inView.length ? boxOf(inView) : null;
  if (fitted === (fitted = JSON.stringify(box))) view.redraw();
  else view.fit(box);
  drawLists();
}

function drawLists() {
  const worst = [...drawn.cells].sort(([, one], [, other]) => other.rank - one.rank).slice(0, CELLS_LISTED);
  const met = [...drawn.cells.values()].filter(({ test }) => test.met).length;
  byId("zone-key").hidden = drawn.cells.size > 0 || !drawn.middle;
  byId("cell-key").hidden = !drawn.cells.size;
  fill(
    byId("cells"),
    drawn.cells.size > 0 && html("li", { class: "muted" }, say("cellsMet", number(met), number(drawn.cells.size))),
    worst.map(([cell, { test, state }]) => html("li", {}, html("div", {}, mark(state), html("p", {}, against(test), " ", html("span", { class: "muted" }, cellName(cell)))))),
  );
  fill(byId("stations"), drawn.stations.map((station) => html("li", {}, html("div", {}, mark(station.state), html("p", {}, aboutStation(station))))));
}

function aboutStation({ id, zone, reference, at, suspects }) {
  const facts = [whereabouts(at), zone && say(zone), reference && say("reference")].filter(Boolean).join(" · ");
  return [
    html("strong", {}, stationName(id)),
    html("span", { class: "muted" }, ` ${facts} `),
    ...suspects.map((suspect) => html("span", { class: "caveat on_suspect" }, suspicion(suspect))),
  ];
}

/** A station out of view is an arrow at the edge, on the way to it. Among values, its name would hide some. */
function labels() {
  const label = labeller(view);
  const values = view.scale < VALUES_FROM ? [] : [...drawn.cells.values()].flatMap(({ at, test, state }) => {
    const pixel = view.pixelOf(at);
    const digits = Math.abs(test.value) < 10 ? 1 : 0;
    return test.value !== null && view.shows(pixel) ? svg("text", { class: `value on-${state.kind}`, ...pixel }, test.value.toFixed(digits)) : [];
  });
  const stations = drawn.stations.filter(({ at }) => at).flatMap(({ id, name, at, state, suspects }) => {
    const pixel = view.pixelOf(at);
    const [across, down] = [pixel.x - view.width / 2, pixel.y - view.height / 2];
    const beyond = Math.max(Math.abs(across) / (view.width / 2 - 14), Math.abs(down) / (view.height / 2 - 14), 1);
    const place = { x: view.width / 2 + across / beyond, y: view.height / 2 + down / beyond };
    const turn = beyond > 1 ? (Math.atan2(down, across) * 180) / Math.PI : 0;
    const shape = beyond > 1 ? "M9 0L-6 7L-3 0L-6 -7z" : "M-7 0a7 7 0 1 0 14 0a7 7 0 1 0 -14 0";
    const attributes = { class: `area station ${state.kind}${suspects.length ? " suspect" : ""}`, "data-key": `station ${id}`, d: shape };
    return [svg("path", { ...attributes, transform: `translate(${place.x} ${place.y}) rotate(${turn})` }), ...(values.length && beyond === 1 ? [] : label(name || id, place, 11))];
  });
  return [...values, ...stations];
}

view.onKeys((key) => {
  const [kind, name] = key.split(/ (.*)/);
  if (kind === "station") return [html("div", {}, aboutStation(drawn.stations.find(({ id }) => id === name)))];
  const lines = drawn.cells.get(name).tests.map((test) =>
    html("p", {}, mark(test.met ? stateOfLevel(test.level) : STATES[test.met === null ? "?" : 0]), html("span", {}, against(test))));
  return [html("strong", {}, cellName(name)), lines];
});
