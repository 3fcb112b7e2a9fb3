// An area's hazards as they stand, beside JMA's, and hour by hour on the forecast (時系列).

import { brief, html } from "./dom.js";
import { pick } from "./language.js";
import { linkTo } from "./news.js";
import { jmaStatesOf, statesOf } from "./selection.js";
import { describe, glyph, isRaised, look, stateOfLevel } from "./states.js";
import { say } from "./words.js";

const cell = (state, attributes = {}) =>
  html("td", attributes, html("span", { class: look(state) + (state.higher ? " higher" : ""), role: "img", "aria-label": describe(state), title: describe(state) }, glyph(state)));

/** Hours in a row at one level are one cell. */
function hourCells(hours, times) {
  const levels = new Map(hours.map(({ time, level }) => [time, level]));
  const stretches = [];
  for (const time of times) {
    const state = stateOfLevel(levels.get(time));
    if (stretches.at(-1)?.state === state) stretches.at(-1).times.push(time);
    else stretches.push({ state, times: [time] });
  }
  return stretches.map(({ state, times: spanned }) => {
    const title = say("stretch", brief(spanned[0]), brief(spanned.at(-1)), isRaised(state) || state.kind === "clear" ? describe(state) : say("notForecast"));
    const text = isRaised(state) && (spanned.length > 1 ? glyph(state) : glyph(state)[0]);
    return html("td", { colspan: spanned.length, class: "hours" }, html("span", { class: look(state), role: "img", "aria-label": title, title }, text));
  });
}

/** Three hours to a heading, with the date where the day changes. */
function hourHeadings(times) {
  return times.flatMap((time, at) => {
    if (at % 3) return [];
    const [day, clock] = brief(time).split(" ");
    const isNewDay = !at || !brief(times[at - 3]).startsWith(day);
    return html("th", { scope: "col", colspan: Math.min(3, times.length - at), class: "hours" }, html("small", {}, isNewDay ? day : ""), clock.slice(0, 2));
  });
}

/** Gives the table, and how many hazards it leaves out while it is folded. */
export function outlookTable(area, hazards, chosen, outlook, folded) {
  const ahead = outlook.forecast_time ? outlook.hazards : {};
  const times = [...new Set(Object.values(ahead).flatMap((hours) => hours.map(({ time }) => time)))].sort();
  const rows = hazards.flatMap((hazard) => {
    const [[ours], [theirs], hours] = [statesOf(area, [hazard]), jmaStatesOf(area, [hazard]), ahead[hazard.key] ?? []];
    if (!ours) return [];
    const matters = hazard.key === chosen || [ours, theirs, ...hours.map(({ level }) => stateOfLevel(level))].some(isRaised);
    const link = html("a", { href: linkTo(area.code, hazard.key), "aria-current": hazard.key === chosen }, pick(hazard.names));
    const later = times.length > 0 && (ours.kind === "inapplicable" ? html("td", { colspan: times.length }) : hourCells(hours, times));
    const row = html("tr", { "data-hazard": hazard.key }, html("th", { scope: "row" }, link), cell(ours), area.jma && cell(theirs), later);
    return { row, matters };
  });
  const heading = (word) => html("th", { scope: "col", class: "now" }, say(word));
  const head = html("tr", {}, html("th", { scope: "col", class: "hazard" }, say("hazard")), heading("now"), area.jma && heading("jmaShort"), hourHeadings(times));
  const shown = rows.filter(({ matters }) => matters || !folded);
  const table = html("table", { class: times.length ? "" : "bare" }, html("thead", {}, head), html("tbody", {}, shown.map(({ row }) => row)));
  return { table, quiet: rows.filter(({ matters }) => !matters).length };
}
