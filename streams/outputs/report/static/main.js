// Holds what is in view (an area, a hazard and a period), and draws the report for it.

import { byId, html, number } from "../../status/static/dom.js";
import { pick, speak } from "../../status/static/language.js";
import { ruler, timeAxis, when, zoomTo } from "./axis.js";
import { jmaLane, lane, plot } from "./charts.js";
import { changeTable, episodeTable, levelMark, scoreTable, seasonTable, sum, tenths, within } from "./tables.js";
import { HOUR, LEVELS, data, unpack } from "./tracks.js";
import { say } from "./words.js";

const SHORTEST_VIEW = 6 * HOUR;
const view = {};
let drawings = 0;

const wholePeriod = () => [data.seasons[0][0], data.seasons.at(-1)[1]];
const isJudged = ({ runs }) => runs.some(({ status }) => status === "ok");

/** What is worth opening on: a difference between the rule sets, else the highest level, else the most episodes. */
function interest({ runs: [{ spans }], differences }) {
  const rank = spans.reduce((highest, span) => Math.max(highest, LEVELS.indexOf(span[2])), -1);
  return (differences.length > 0) * 1e9 + rank * 1e7 + spans.length;
}
const mostInteresting = (hazards) => hazards.reduce((best, hazard) => (interest(hazard) > interest(best) ? hazard : best));

function showPeriod(from, to) {
  const [first, last] = wholePeriod();
  const length = Math.max(Math.min(to - from, last - first), SHORTEST_VIEW);
  view.to = Math.min(Math.max((from + to + length) / 2, first + length), last);
  view.from = view.to - length;
  return draw();
}

function jmaRow(axis, hazard) {
  const heard = data.jma?.heard[view.area.code];
  const spans = data.jma?.spans[`${view.area.code}/${hazard.key}`]?.map(([start, ...rest]) => [Math.max(start, heard), ...rest]);
  if (!spans) return [];
  const brief = html("span", {}, say("inHours", tenths(hoursIn(axis, spans))));
  return [html("div", { class: "row jma", "data-jma": hazard.key }, html("small", {}, `↳ ${say("byJma")}`), jmaLane(axis, hazard, spans, heard), brief)];
}

const hoursIn = (axis, spans) => sum(within(axis, spans).map(([start, end]) => Math.min(end, axis.to) - Math.max(start, axis.from))) / HOUR;

function laneRows(axis, hazard, judged, label) {
  const ours = hazard.runs.flatMap((run, other) => {
    if (other && !hazard.differences.length) return [];
    const brief = hazard.judged === null && !run.spans.length
      ? say(run.lacks.length ? "not_configured" : "nodata")
      : say("inBrief", number(within(axis, run.episodes).length), tenths(hoursIn(axis, run.spans)));
    const body = run.status === "ok" ? [lane(axis, hazard, run, judged), html("span", {}, brief)] : html("small", {}, say(run.status));
    return html("div", { class: "row", "data-hazard": hazard.key }, other ? html("small", {}, `↳ ${say("other")}`) : label, body);
  });
  return [...ours, ...jmaRow(axis, hazard)];
}

function hazardButton(hazard) {
  const attributes = { type: "button", "aria-pressed": hazard === view.hazard, "data-focus": hazard.key };
  const button = html("button", attributes, pick(hazard.names));
  button.addEventListener("click", () => {
    view.hazard = hazard;
    draw();
  });
  return button;
}

const rulerRow = (axis) => html("div", { class: "row" }, html("span"), ruler(axis), html("small", {}, say("briefHeading")));

function detail(axis, hazard, judged, tracks) {
  const [run] = hazard.runs;
  const note = (text) => html("p", { class: "muted" }, text);
  const absent = hazard.plots.filter(({ track }) => track === null).map(({ names, station }) => `${pick(names)} (${station})`);
  return [
    html("h2", {}, `${pick(view.area.names)} · ${pick(hazard.names)}`),
    run.wordings.map(([level, wording]) => html("p", {}, levelMark(level), " ", html("span", { lang: "ja" }, wording))),
    run.lacks.map((lack) => note(say("lacks", pick(lack)))),
    isJudged(hazard) && !("judged" in hazard) && note(say("untracked")),
    rulerRow(axis),
    laneRows(axis, hazard, judged, html("span", {}, pick(hazard.names))),
    hazard.plots.map((curve, at) => curve.track !== null && plot(axis, curve, tracks[at])),
    absent.length > 0 && note(say("neverMeasured", absent.join(", "))),
    hazard.runs.map(({ version, hold }, other) =>
      version && note((other ? `${say("other")}: ` : "") + say("settings", version, number(hold / HOUR))),
    ),
  ];
}

function areaLabel({ names, code, hazards }) {
  const episodes = sum(hazards.map(({ runs: [run] }) => run.episodes.length));
  const differs = hazards.some(({ differences }) => differences.length > 0);
  return [`${pick(names)} ${code}`, `${say("episodes")} ${number(episodes)}`, differs && say("differs")].filter(Boolean).join(" · ");
}

function drawControls() {
  const areas = data.areas.map((area, at) => new Option(areaLabel(area), at, false, area === view.area));
  byId("area").replaceChildren(...areas);
  const periods = [[...wholePeriod(), say("whole")], ...data.seasons.map(([from, to, ...names]) => [from, to, pick(names)])];
  const current = periods.findIndex(([from, to]) => to === view.to && (from === view.from || to - from < SHORTEST_VIEW));
  if (current < 0) periods.unshift([view.from, view.to, say("chosen")]);
  byId("period").replaceChildren(...periods.map(([from, to, name]) => new Option(name, `${from} ${to}`)));
  byId("period").selectedIndex = Math.max(current, 0);
  byId("range").textContent = `${say("extent", when(view.from), when(view.to))} JST`;
  byId("hint").textContent = `${say("hint")} ${data.unplotted ? say("unplotted") : ""}`;
  byId("key").replaceChildren(...[...LEVELS, "nodata", "someData"].map(levelMark));
}

function chartWidth() {
  const probe = byId("lanes").appendChild(html("div", { class: "row" }, html("span"), html("div")));
  const { width } = probe.lastChild.getBoundingClientRect();
  probe.remove();
  return Math.max(width, 50);
}

async function draw() {
  const { area, hazard } = view;
  const drawing = ++drawings;
  document.body.ariaBusy = true;
  const judged = await Promise.all(area.hazards.map((each) => unpack(each.judged)));
  const tracks = await Promise.all(hazard.plots.map(({ track }) => unpack(track)));
  if (drawing !== drawings) return;

  const focused = document.activeElement.dataset.focus;
  const show = (id, ...parts) => byId(id).replaceChildren(...parts.flat(2).filter(Boolean));
  const axis = timeAxis(view.from, view.to, chartWidth());
  drawControls();
  show("lanes", rulerRow(axis), area.hazards.map((each, at) => laneRows(axis, each, judged[at], hazardButton(each))));
  show("score", data.jma && scoreTable(data.jma));
  show("detail", detail(axis, hazard, judged[area.hazards.indexOf(hazard)], tracks));
  const lists = html("div", {}, hazard.runs.length > 1 && changeTable(axis, hazard), episodeTable(axis, hazard));
  show("tables", isJudged(hazard) && [seasonTable(hazard), lists]);
  if (focused) document.querySelector(`[data-focus="${CSS.escape(focused)}"]`)?.focus({ preventScroll: true });
  document.body.ariaBusy = false;
}

function start() {
  view.hazard = mostInteresting(data.areas.flatMap(({ hazards }) => hazards));
  view.area = data.areas.find(({ hazards }) => hazards.includes(view.hazard));
  const moves = { earlier: [-0.5, -0.5], later: [0.5, 0.5], closer: [0.25, -0.25], further: [-0.5, 0.5] };
  for (const [id, [left, right]] of Object.entries(moves)) {
    byId(id).addEventListener("click", () => {
      const length = view.to - view.from;
      zoomTo(view.from + left * length, view.to + right * length);
    });
  }
  byId("area").addEventListener("change", ({ target }) => {
    view.area = data.areas[target.value];
    view.hazard = view.area.hazards.find(({ key }) => key === view.hazard.key) ?? mostInteresting(view.area.hazards);
    draw();
  });
  byId("period").addEventListener("change", ({ target }) => zoomTo(...target.value.split(" ").map(Number)));
  addEventListener("zoom", ({ detail: period }) => showPeriod(...period));
  addEventListener("resize", draw);
  showPeriod(...wholePeriod());
}

byId("empty").hidden = data.areas.length > 0;
document.querySelector("main").hidden = !data.areas.length;
if (data.areas.length) start();
speak(say, () => data.areas.length && draw());
