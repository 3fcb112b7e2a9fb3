// A lane shows levels over time, and a plot one quantity against its thresholds.

import { html, number, svg } from "../../status/static/dom.js";
import { pick } from "../../status/static/language.js";
import { canvas, leftIn, when } from "./axis.js";
import { HOUR, LEVELS, slices } from "./tracks.js";
import { say } from "./words.js";

const [LANE_HEIGHT, PLOT_HEIGHT] = [22, 150];

export const limit = (comparison, value, unit) =>
  `${comparison.replace(">=", "≥").replace("<=", "≤")} ${number(value)} ${unit}`.trim();

/** One path for many stretches of time. None is thinner than can be seen. */
function bars(kind, axis, stretches, top, bottom, thinnest) {
  const boxes = stretches.map(([start, end]) => {
    const [left, width] = [axis.x(start), Math.max(axis.x(end) - axis.x(start), thinnest)];
    return `M${left} ${top}h${width}V${bottom}h${-width}z`;
  });
  return boxes.length > 0 && svg("path", { class: kind, d: boxes.join("") });
}

function gaps(axis, cut, height) {
  const where = (test) => cut.filter(({ share }) => test(share)).map(({ start, end }) => [start, end]);
  return [
    bars("gap", axis, where((share) => share === 0), 0, height, 0),
    bars("gap some", axis, where((share) => share > 0 && share < 1), 0, height, 0),
  ];
}

/** A higher level is also a taller bar, so a lane can be read without its colours. */
function levelBars(axis, spans) {
  const shown = spans.filter(([start, end]) => end >= axis.from && start <= axis.to);
  return LEVELS.map((level, rank) =>
    bars(`span ${level}`, axis, shown.filter((span) => span[2] === level), 10 - (rank * 10) / 3, LANE_HEIGHT, 2),
  );
}

/** Before the first telegram, what JMA had in force is not known. */
export function jmaLane(axis, hazard, spans, heard) {
  const unheard = bars("gap", axis, heard > axis.from ? [[axis.from, heard]] : [], 0, LANE_HEIGHT, 0);
  return canvas(axis, LANE_HEIGHT, say("jmaLane", pick(hazard.names)), unheard, levelBars(axis, spans));
}

export function lane(axis, hazard, run, judged) {
  // Where gaps are not known, the lane must not look as if there were none.
  const cut = "judged" in hazard ? slices(judged, axis) : [{ start: axis.from, end: axis.to, share: 0.5 }];
  return canvas(axis, LANE_HEIGHT, say("lane", pick(hazard.names)), gaps(axis, cut, LANE_HEIGHT), levelBars(axis, run.spans));
}

function curvePath(axis, cut, y) {
  const steps = cut.map(({ start, low, high }, at) => {
    if (low > high) return "";
    const joined = at > 0 && cut[at - 1].low <= cut[at - 1].high;
    return `${joined ? "L" : "M"}${axis.x(start).toFixed(1)} ${y(low).toFixed(1)}V${y(high).toFixed(1)}`;
  });
  return svg("path", { class: "curve", d: steps.join("") });
}

export function plot(axis, { names, station, unit, thresholds }, track) {
  const cut = slices(track, axis);
  const seen = cut.filter(({ low, high }) => low <= high).flatMap(({ low, high }) => [low, high]);
  const scale = [...seen, ...thresholds.map(([, value]) => value)];
  const [bottom, top] = [Math.min(...scale), Math.max(...scale)];
  // On a linear scale, fog's 200 m would be lost under a clear day's 50 km.
  const farthest = Math.max(...thresholds.map(([, value]) => value));
  const logarithmic = bottom >= 0 && farthest >= 10 && top > 10 * farthest;
  const warp = logarithmic ? Math.log1p : (value) => value;
  const y = (value) => PLOT_HEIGHT - 6 - ((PLOT_HEIGHT - 12) * (warp(value) - warp(bottom))) / (warp(top) - warp(bottom) || 1);
  const extent = (low, high) => `${low < high ? say("extent", number(low), number(high)) : number(low)} ${unit}`;

  const lines = thresholds.map(([, value, level, other]) =>
    svg("path", { class: `threshold ${level}${other ? " other" : ""}`, d: `M0 ${y(value)}H${axis.width}` }),
  );
  const marked = [...thresholds.map(([, value]) => value), top, bottom];
  const ends = marked
    .filter((value, at) => marked.slice(0, at).every((other) => Math.abs(y(other) - y(value)) > 11))
    .map((value) => svg("text", { x: -5, y: y(value) + 4, "text-anchor": "end" }, number(value)));
  const whole = seen.length ? extent(Math.min(...seen), Math.max(...seen)) : say("nodata");
  const chart = canvas(axis, PLOT_HEIGHT, `${pick(names)}: ${whole}`, gaps(axis, cut, PLOT_HEIGHT), curvePath(axis, cut, y), lines, ends);

  const readout = html("div", {}, whole);
  chart.addEventListener("pointermove", (event) => {
    const time = axis.timeAt(leftIn(chart, event));
    const near = cut.find(({ start, end }) => time < (start + end) / 2) ?? cut.at(-1);
    readout.replaceChildren(html("small", {}, when(near.start)), near.low > near.high ? say("nodata") : extent(near.low, near.high));
  });
  chart.addEventListener("pointerleave", () => readout.replaceChildren(whole));
  const title = html(
    "div",
    {},
    html("strong", {}, pick(names)),
    html("small", {}, station),
    thresholds.map(([comparison, value, level, other]) =>
      html("small", { class: `limit ${level}${other ? " other" : ""}` }, say(other ? "other" : level), " ", limit(comparison, value, unit)),
    ),
    logarithmic && html("small", {}, say("logarithmic")),
    track.width > HOUR && html("small", {}, say("thinned", track.width / HOUR)),
  );
  return html("div", { class: "row plot" }, title, chart, readout);
}
