// A quantity's recent series against its threshold.

import { jst, number, svg } from "./dom.js";
import { say } from "./words.js";

const [WIDTH, TOP, BOTTOM, HEIGHT, MARGIN] = [236, 5, 52, 68, 36];

/** Points after `present` are forecasts. The line breaks where a value is missing. */
export function sparkline({ series, threshold }, present) {
  const points = series.map(([time, value]) => ({ time: Date.parse(time), value }));
  const known = points.filter(({ value }) => value !== null);
  if (!known.length) return null;
  const values = known.map(({ value }) => value);
  const [least, most] = [Math.min(...values), Math.max(...values)];
  const [low, high] = [Math.min(least, threshold ?? least), Math.max(most, threshold ?? most)];
  const [start, end] = [points[0].time, points.at(-1).time];
  const x = (time) => (end > start ? (WIDTH * (time - start)) / (end - start) : WIDTH);
  const y = (value) => (high > low ? BOTTOM - ((BOTTOM - TOP) * (value - low)) / (high - low) : BOTTOM);

  const paths = { observed: "", forecast: "" };
  points.forEach(({ time, value }, at) => {
    if (value === null) return;
    const from = (points[at - 1]?.value ?? null) === null ? points[at] : points[at - 1];
    paths[time > present ? "forecast" : "observed"] += `M${x(from.time)} ${y(from.value)}L${x(time)} ${y(value)}`;
  });
  const latest = known.findLast(({ time }) => !(time > present));
  const rule = (kind, height) => svg("path", { class: kind, d: `M0 ${height}H${WIDTH}` });
  const scale = [threshold, high, low].filter(
    (value, at, all) => value !== null && all.slice(0, at).every((other) => other === null || Math.abs(y(other) - y(value)) > 10),
  );
  const label = say("series", jst(start), jst(end), number(least), number(most));
  return svg(
    "svg",
    { class: "spark", viewBox: `0 0 ${WIDTH + MARGIN} ${HEIGHT}`, role: "img", "aria-label": label },
    rule("axis", BOTTOM + 3),
    threshold !== null && rule("threshold", y(threshold)),
    Object.entries(paths).map(([kind, d]) => d && svg("path", { class: kind, d })),
    latest && svg("circle", { cx: x(latest.time), cy: y(latest.value), r: 3 }),
    scale.map((value) => svg("text", { x: WIDTH + 6, y: y(value) + 3 }, number(value))),
    svg("text", { y: HEIGHT - 1 }, jst(start).slice(5)),
    svg("text", { x: WIDTH, y: HEIGHT - 1, "text-anchor": "end" }, jst(end).slice(5)),
  );
}
