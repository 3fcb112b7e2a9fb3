// The map of all areas, coloured by our levels or by JMA's.

import { ask } from "./api.js";
import { byId, html, svg } from "./dom.js";
import { boxOf, cornersOf, readShapes } from "./geometry.js";
import { pick } from "./language.js";
import { jmaStatesOf, mostTelling, statesOf, summary } from "./selection.js";
import { STATES, describe, glyph, isRaised, mark } from "./states.js";
import { Viewport, labeller } from "./viewport.js";
import { say } from "./words.js";

const FEW = 40; // so many areas each get a marker and a name, however small they are
const MANY = 300;
const SMALL = 16; // pixels across
const NAMED_FROM = 34;

const view = new Viewport(byId("map"), labels);
const outlines = svg("g", { class: "outlines" });
let shapes = new Map(); // by area code
let rules = null;
let fitted = null;
let shown = { areas: [], matching: [], filter: "", hazards: [], staleOffices: {} };
let looks = new Map();

const showsJma = () => byId("layer-jma").ariaPressed === "true";

/** Fetches the shapes when the rules have changed. Until it works, each poll tries again. */
export async function loadShapes(wanted) {
  if (wanted === rules) return;
  rules = wanted;
  try {
    const read = readShapes(await ask("map", {}, 120e3));
    shapes = new Map(read.map((shape) => [shape.code, { ...shape, node: svg("path", { d: shape.path, "data-key": shape.code }) }]));
  } catch {
    rules = null;
    return;
  }
  view.shapes.replaceChildren(...[...shapes.values()].map(({ node }) => node), outlines);
  drawMap(shown);
}

function lookOf(area) {
  const theirs = jmaStatesOf(area, shown.hazards);
  const isStale = showsJma() ? shown.jmaIsStale : area.office in shown.staleOffices;
  const state = summary(showsJma() ? theirs : statesOf(area, shown.hazards));
  return {
    area,
    state: isStale && !isRaised(state) ? STATES["?"] : state,
    higher: !showsJma() && theirs.some(({ higher }) => higher),
  };
}

export function drawMap(wanted) {
  shown = wanted;
  looks = new Map(shown.areas.filter(({ code }) => shapes.has(code)).map((area) => [area.code, lookOf(area)]));
  for (const [code, { node }] of shapes) {
    const kind = looks.has(code) ? `area ${looks.get(code).state.kind}` : "gone";
    if (node.getAttribute("class") !== kind) node.setAttribute("class", kind);
  }
  const higher = [...looks].filter(([, look]) => look.higher).map(([code]) => shapes.get(code).path);
  outlines.replaceChildren(svg("path", { class: "higher", d: higher.join("") }));
  byId("overview").classList.toggle("many", shown.areas.length > MANY);
  byId("no-map").hidden = looks.size > 0 || !shown.areas.length || !view.shapes.firstChild;
  byId("map-title").textContent = say(showsJma() ? "mapOfJma" : "mapOfOurs", shown.hazards.length === 1 ? pick(shown.hazards[0].names) : say("worstHazard"));

  const matching = shown.matching.map(({ code }) => shapes.get(code)).filter(Boolean);
  // The view follows the reader's filter. New data must not move it.
  const key = `${shown.filter} ${shapes.size}`;
  // Of many areas only the middles count, or one reef far out at sea would shrink all of Japan.
  const points = () => matching.flatMap(({ box, middle }) => (matching.length > MANY ? middle : cornersOf(box)));
  if (matching.length && key !== fitted) view.fit(boxOf(points()));
  else view.redraw();
  if (matching.length) fitted = key;
}

/** An area too small to see gets a marker if there are few, or if it has a warning. */
function labels() {
  const label = labeller(view);
  const inView = [...looks]
    .map(([code, look]) => ({ ...look, code, size: shapes.get(code).size * view.scale, at: view.pixelOf(shapes.get(code).middle) }))
    .filter(({ at }) => view.shows(at))
    .sort((one, other) => other.state.weight - one.state.weight || other.size - one.size);
  const few = inView.length <= FEW;
  const markers = [];
  const names = [];
  for (const { code, area, state, higher, size, at } of inView) {
    const place = { transform: `translate(${at.x} ${at.y})`, "data-key": code };
    const hasMarker = few && size < SMALL;
    if (hasMarker) {
      const ring = higher && svg("circle", { class: "higher", r: 17 });
      markers.push(svg("g", { ...place, class: `marker on-${state.kind}` }, ring, svg("circle", { class: `area ${state.kind}`, r: 13 }), svg("text", {}, glyph(state))));
    } else if (size < 1.5 && state.weight >= 3) {
      markers.push(svg("circle", { ...place, class: `area ${state.kind}`, r: 1.8 }));
    }
    if (few || size > NAMED_FROM) names.push(...label(pick(area.names), at, hasMarker ? 17 : 0));
  }
  return [...markers.reverse(), ...names];
}

function tip(code) {
  const { area, state } = looks.get(code);
  const lines = shown.hazards.flatMap((hazard) => {
    const [[ours], [theirs]] = [statesOf(area, [hazard]), jmaStatesOf(area, [hazard])];
    const jma = theirs && isRaised(theirs) && html("span", { class: theirs.higher ? "by-jma" : "muted" }, say("jmaHas", describe(theirs)));
    return ours && (isRaised(ours) || jma) ? html("p", {}, mark(ours), pick(hazard.names), jma) : [];
  });
  const otherwise = showsJma() && state.kind === "partial" ? say("noneAsFarAsSeen") : describe(state);
  return [html("strong", {}, pick(area.names)), lines.length ? lines : html("p", {}, mark(state), otherwise)];
}

export function onAreaChosen(choose) {
  view.onKeys(tip, (code) => choose(code, mostTelling(looks.get(code).area, shown.hazards).key));
}

export function chooseLayer(id) {
  for (const button of byId("layers").children) button.ariaPressed = button.id === id;
  drawMap(shown);
}

byId("layers").addEventListener("click", ({ target }) => target.id.startsWith("layer-") && chooseLayer(target.id));
