// The time axis that every chart shares, and zooming by dragging across one.

import { jst, svg } from "../../status/static/dom.js";
import { HOUR } from "./tracks.js";

export const when = (time) => jst(time * 1000);

export function timeAxis(from, to, width) {
  const x = (time) => Math.min(Math.max(((time - from) / (to - from)) * width, 0), width);
  return { from, to, width, x, timeAt: (left) => from + (left / width) * (to - from), ticks: ticks(from, to, width / 70) };
}

/** Round JST times, as [time, label]. */
function ticks(from, to, most) {
  const offset = 9 * HOUR;
  const hours = [1, 3, 6, 12, 24, 48, 96, 168, 336].find((step) => (to - from) / HOUR / step <= most);
  const found = [];
  if (hours) {
    const step = hours * HOUR;
    for (let time = Math.ceil((from + offset) / step) * step - offset; time <= to; time += step) {
      found.push([time, (time + offset) % (24 * HOUR) ? when(time).slice(11) : when(time).slice(5, 10)]);
    }
    return found;
  }
  const months = [1, 2, 3, 6, 12, 24, 60, 120].find((step) => (to - from) / (730 * HOUR) / step <= most) ?? 600;
  for (let month = 0, time = from; time <= to; month += months) {
    time = Date.UTC(Number(when(from).slice(0, 4)), month) / 1000 - offset;
    if (from <= time && time <= to) found.push([time, when(time).slice(0, months < 12 ? 7 : 4)]);
  }
  return found;
}

export function ruler(axis) {
  const labels = axis.ticks.map(([time, label]) => svg("text", { x: axis.x(time), y: 13, "text-anchor": "middle" }, label));
  return svg("svg", { class: "chart", height: 18, "aria-hidden": true }, labels);
}

export function canvas(axis, height, label, ...content) {
  const lines = axis.ticks.map(([time]) => `M${axis.x(time)} 0v${height}`).join("");
  const ground = [svg("rect", { class: "ground", width: axis.width, height }), svg("path", { class: "grid", d: lines })];
  const chart = svg("svg", { class: "chart", height, role: "img", "aria-label": label }, ground, ...content);
  chart.addEventListener("pointerdown", (event) => event.button === 0 && drag(chart, axis, event));
  return chart;
}

export const zoomTo = (from, to) => dispatchEvent(new CustomEvent("zoom", { detail: [from, to] }));

export const leftIn = (chart, event) => event.clientX - chart.getBoundingClientRect().left;

function drag(chart, axis, down) {
  const brush = chart.appendChild(svg("rect", { class: "brush", height: "100%" }));
  const extent = (event) => [leftIn(chart, down), leftIn(chart, event)].sort((one, other) => one - other);
  const done = new AbortController();
  const on = (type, handle) => addEventListener(type, handle, { signal: done.signal });
  on("pointermove", (event) => {
    const [left, right] = extent(event);
    brush.setAttribute("x", left);
    brush.setAttribute("width", right - left);
  });
  on("pointerup", (event) => {
    const [left, right] = extent(event);
    if (right - left > 4) zoomTo(axis.timeAt(left), axis.timeAt(right));
  });
  for (const type of ["pointerup", "pointercancel"]) {
    on(type, () => {
      done.abort();
      brush.remove();
    });
  }
}
