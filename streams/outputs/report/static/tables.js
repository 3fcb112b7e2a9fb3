// The figures of one hazard: by season, by episode, and where the other rules differ.

import { html, number } from "../../status/static/dom.js";
import { pick } from "../../status/static/language.js";
import { when, zoomTo } from "./axis.js";
import { limit } from "./charts.js";
import { HOUR, LEVELS, data } from "./tracks.js";
import { say } from "./words.js";

const MOST_ROWS = 300;

export const sum = (values) => values.reduce((total, value) => total + value, 0);
export const tenths = (value) => number(Math.round(value * 10) / 10);
export const levelMark = (level) => html("span", { class: `mark ${level}` }, say(level));
export const within = ({ from, to }, stretches) => stretches.filter(([start, end]) => end >= from && start <= to);

const tableRow = (tag, cells) => html("tr", {}, cells.map((cell) => html(tag, {}, cell)));

function tableCard(id, title, head, rows, { foot, note, kind = "" } = {}) {
  const table = html(
    "table",
    { id, class: kind },
    html("thead", {}, tableRow("th", head)),
    html("tbody", {}, rows.map((row) => tableRow("td", row))),
    foot && html("tfoot", {}, tableRow("td", foot)),
  );
  const scroll = html("div", { class: "scroll" }, table);
  return html("section", { class: "card" }, html("h2", {}, title), note && html("p", { class: "muted" }, note), scroll);
}

function zoomLink(text, from, to) {
  const button = html("button", { type: "button", class: "link", "data-focus": `${from} ${to}` }, text);
  button.addEventListener("click", () => {
    zoomTo(from, to);
    document.getElementById("detail").scrollIntoView();
  });
  return button;
}

export function seasonTable(hazard) {
  const levels = LEVELS.filter((level, rank) => !rank || hazard.runs.some(({ spans }) => spans.some((span) => span[2] === level)));
  const figures = (tally) => [sum(tally?.[0] ?? []), ...levels.map((level) => tally?.[1][LEVELS.indexOf(level)] ?? 0)];
  const cells = (seasons) => {
    const [own, other] = hazard.runs.map(({ tallies }) => {
      const rows = seasons.map((season) => figures(tallies?.[season]));
      return rows[0].map((_, column) => sum(rows.map((row) => row[column])));
    });
    const shown = own.map((value, column) => {
      const change = other ? other[column] - value : 0;
      return Math.abs(change) < 0.05 ? tenths(value) : `${tenths(value)} (${change > 0 ? "+" : "−"}${tenths(Math.abs(change))})`;
    });
    return [...shown, hazard.missing ? number(sum(seasons.map((season) => hazard.missing[season]))) : "?"];
  };
  return tableCard(
    "seasons",
    say("bySeason", pick(hazard.names)),
    [say("season"), say("episodes"), ...[...levels, "nodata"].map((level) => say("hoursAt", say(level)))],
    data.seasons.map(([start, end, ...names], season) => [zoomLink(pick(names), start, end), ...cells([season])]),
    { foot: [say("total"), ...cells([...data.seasons.keys()])], note: hazard.runs.length > 1 && say("deltas"), kind: "figures" },
  );
}

/** Lists the stretches in view. Each links to itself, with a day before and after. */
function stretchTable(id, title, axis, stretches, head, describe) {
  const shown = within(axis, stretches);
  const rows = shown.slice(0, MOST_ROWS).map(([start, end, ...rest]) => [
    zoomLink(when(start), start - 24 * HOUR, end + 24 * HOUR),
    ...describe(tenths((end - start) / HOUR), ...rest),
  ]);
  const note = shown.length > MOST_ROWS && say("firstOnly", MOST_ROWS);
  return tableCard(id, say(title, number(shown.length)), ["start", "hours", ...head].map((word) => say(word)), rows, { note });
}

export function episodeTable(axis, { runs: [run] }) {
  const reason = ({ quantity, value, threshold, comparison = "/", unit, note }, japanese) =>
    [
      pick(run.quantities[quantity]),
      value !== null && number(value),
      threshold !== null && limit(comparison, threshold, unit),
      pick([japanese, note]),
    ].filter(Boolean).join(" ");
  return stretchTable("episodes", "episodesShown", axis, run.episodes, ["peak", "evidence"], (hours, peak, ending, evidence, restsOn, notes) => [
    hours + (ending === "clear" ? "" : say(ending)),
    levelMark(peak),
    [...restsOn.filter((mark) => mark !== "judgement").map((mark) => say(`on_${mark}`)), ...evidence.map((item, at) => reason(item, notes[at]))].join("; "),
  ]);
}

export const changeTable = (axis, { differences }) =>
  stretchTable("changes", "changesShown", axis, differences, ["these", "other"], (hours, ...levels) => [hours, ...levels.map(levelMark)]);

export function scoreTable({ telegrams, scores }) {
  const signed = (minutes) => `${minutes > 0 ? "+" : minutes < 0 ? "−" : ""}${number(Math.round(Math.abs(minutes)))}`;
  const rows = scores.map(({ names, level, caught, missed, ours_alone: oursAlone, unjudged, lead }) => [
    pick(names),
    levelMark(level),
    ...[caught, missed, oursAlone, unjudged].map(number),
    lead ? signed(lead[1]) : "–",
    lead && lead[0] < lead[2] ? say("extent", signed(lead[0]), signed(lead[2])) : "–",
  ]);
  const head = ["hazard", "orAbove", "caught", "missed", "oursAlone", "unjudged", "medianLead", "leadRange"].map((word) => say(word));
  const note = say(rows.length ? "scoreMethod" : "noScore", number(telegrams));
  return tableCard("scores", say("score"), rows.length ? head : [], rows, { note, kind: "figures" });
}
