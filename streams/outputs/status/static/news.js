// The lists beside the map: where JMA is higher, the suspect stations, and the recent alerts.

import { ask } from "./api.js";
import { brief, byId, fill, html, number } from "./dom.js";
import { language, pick } from "./language.js";
import { jmaStatesOf, statesOf } from "./selection.js";
import { STATES, describe, jmaTag, mark, stateOfLevel } from "./states.js";
import { say } from "./words.js";

const LISTED = 50;
const MOST_AREAS_NAMED = 200; // in one address
let alertsAsked = "";

/** The address of an area's view, which opens on a change of the fragment. */
export const linkTo = (area, hazard) => `#${new URLSearchParams(hazard ? { area, hazard } : { area })}`;

const item = (href, ...content) => html("li", {}, html(href ? "a" : "div", href ? { href } : {}, ...content));
const more = (count) => count > LISTED && html("li", { class: "muted" }, say("andMore", number(count - LISTED)));

/** What an alert or a value rests on, where that is less than a sound measurement. */
export const caveats = ({ basis, estimated, suspect }) =>
  [basis === "forecast" && "on_forecast", estimated && "on_estimate", suspect && "on_suspect"]
    .filter(Boolean)
    .map((word) => html("span", { class: `caveat ${word}` }, say(word)));

export function alertItem(alert) {
  const action = alert.replaced_by ? "replaced" : alert.action;
  const state = alert.replaced_by ? STATES[">"] : stateOfLevel(alert.level);
  const what = say(`did_${action}`, pick([alert.name, alert.name_en]));
  return item(
    linkTo(alert.area, alert.hazard),
    mark(state),
    html("p", {}, html("strong", {}, pick([alert.area_name, alert.area_name_en])), " ", what, " ", caveats(alert)),
    html("time", { datetime: alert.time }, brief(alert.time)),
    html("small", { title: pick(alert.grounds) }, pick(alert.grounds)),
  );
}

/** Of one hazard or all, and of the areas that a search has found, if it has found few. */
export async function drawAlerts(lastAlert, hazard, found) {
  const areas = found.length <= MOST_AREAS_NAMED ? found.map(({ code }) => ["area", code]) : [];
  const query = [["limit", LISTED], ...(hazard ? [["hazard", hazard]] : []), ...areas];
  const asked = JSON.stringify([lastAlert, query, language]);
  if (asked === alertsAsked) return;
  alertsAsked = asked;
  const alerts = await ask("recent", query).catch(() => null);
  if (asked !== alertsAsked) return;
  if (!Array.isArray(alerts)) alertsAsked = "";
  else fill(byId("alerts"), alerts.length ? alerts.map(alertItem) : html("li", { class: "muted" }, say("noAlerts")));
}

export function drawHigher(areas, hazards) {
  const found = areas
    .flatMap((area) => jmaStatesOf(area, hazards).flatMap((theirs, at) => (theirs.higher ? { area, hazard: hazards[at], theirs } : [])))
    .sort((one, other) => other.theirs.weight - one.theirs.weight);
  const items = found.slice(0, LISTED).map(({ area, hazard, theirs }) => {
    const [ours = STATES["-"]] = statesOf(area, [hazard]);
    const words = html("p", {}, html("strong", {}, pick(area.names)), ` ${pick(hazard.names)} `, html("span", { class: "muted" }, say("oursIs", describe(ours))));
    return item(linkTo(area.code, hazard.key), jmaTag(theirs), words);
  });
  byId("higher-card").hidden = !found.length;
  byId("higher-count").textContent = number(found.length);
  fill(byId("higher"), items, more(found.length));
}

export const suspicion = ({ names, value, unit, why, time }) =>
  `${pick(names)} ${number(value)} ${unit}: ${pick(why)} (${brief(time)})`;

export function drawSuspects({ suspects, suspect_count: count }) {
  const items = suspects.map((suspect) =>
    item(
      suspect.areas.length && linkTo(suspect.areas[0]),
      html("span", { class: "caveat on_suspect" }, "!"),
      html("p", {}, html("strong", {}, `${suspect.station_name} ${suspect.station}`.trim()), " ", suspicion(suspect)),
    ),
  );
  byId("suspects-card").hidden = !count;
  byId("suspects-count").textContent = number(count);
  fill(byId("suspects"), items, more(count));
}
