// Why a hazard stands where it does: our level, JMA's, and each criterion against its values.

import { cellName, siteName, stationName } from "./area-map.js";
import { brief, html, jst, number } from "./dom.js";
import { pick } from "./language.js";
import { caveats } from "./news.js";
import { sparkline } from "./spark.js";
import { STATES, describe, isRaised, jmaTag, mark, stateOfLevel } from "./states.js";
import { say } from "./words.js";

const SIGNS = { ">=": "≥", "<=": "≤" };

/** A text of a record, in the reader's language. */
const worded = (text, words = {}) => (Object.hasOwn(words, text) ? pick(words[text]) : text);

/** What a rule file or a command needs is named between backticks. */
const lacking = (lack, words) =>
  say("lacks", worded(lack, words)).split("`").map((part, at) => (at % 2 ? html("code", {}, part) : part));

export function reasons(answer) {
  const { level: record, criteria = [], error } = answer;
  return [
    error && html("p", { class: "banner trouble" }, say("noReasons", error)),
    record && !error && standsUnmet(answer) && html("p", {}, say("notMetNow")),
    ...mostTellingFirst(criteria).map((criterion) => criterionCard(criterion, answer)),
    record && html("p", { class: "muted" }, say("version", record.criteria_version)),
  ];
}

/** What is met, from the highest level down, and then what would come next. */
const mostTellingFirst = (criteria) => [...criteria.filter(({ met }) => met), ...criteria.filter(({ met }) => !met).reverse()];

const standsUnmet = ({ level: record, cell, criteria }) =>
  isRaised(STATES[cell]) && !criteria.some(({ level, met }) => met && level === record.level);

const isForecast = ({ time }, present) => Date.parse(time) > Date.parse(present);

/** What the level rests on now, at its soundest site. That may no longer be what raised it. Undefined while it is only held. */
function presentBasis(record, criteria, present) {
  const sites = criteria.filter(({ level, met }) => met && level === record.level).flatMap(({ checks }) => {
    const siteOf = ({ station, cell }) => station ?? cell;
    const bySite = checks.filter(siteOf).map((check) => checks.filter((other) => [siteOf(check), undefined].includes(siteOf(other))));
    const wholly = bySite.filter((own) => own.every(({ met }) => met));
    return wholly.length ? wholly : [checks.filter(({ met }) => met)];
  });
  const bases = sites.filter(({ length }) => length).map((checks) => ({
    basis: checks.some((check) => isForecast(check, present)) ? "forecast" : "observed",
    estimated: checks.some(({ estimated }) => estimated),
    suspect: checks.some(({ suspect }) => suspect),
  }));
  return bases.sort((one, other) => caveats(one).length - caveats(other).length)[0];
}

export function standing({ level: record, cell, titles, alert, words, criteria = [], data_time: present }) {
  const state = STATES[cell];
  const title = isRaised(state) && pick(titles[record.level]);
  const lacks = record.lacks.filter((lack) => !criteria.some((criterion) => criterion.lacks.includes(lack)));
  return [
    html(
      "p",
      { class: "standing" },
      mark(state),
      html("strong", {}, title ? (state.held ? say("held", title) : title) : describe(state)),
      record.since && html("small", {}, say("since", jst(Date.parse(record.since)))),
      title && caveats(presentBasis(record, criteria, present) ?? alert ?? {}),
    ),
    alert?.unheard && html("p", { class: "muted" }, say("unheard", alert.unheard.map(siteName).join(" / "))),
    ...lacks.map((lack) => html("p", { class: "muted" }, lacking(lack, words))),
  ];
}

/** JMA's own words, set apart from ours. */
export function jmaCard({ jma }, isHigher, feed) {
  if (!jma) return null;
  const state = stateOfLevel(jma.level);
  const name = isRaised(state) ? pick([jma.name, jma.name_en]) : say(jma.level === "none" ? "noneInForce" : "nodata");
  const facts = [
    say("issuedBy", jma.issuer, jst(Date.parse(jma.issued))),
    jma.cancelled ? say("cancelled", brief(jma.cancelled)) : jma.info_type === "訂正" && say("corrected"),
  ];
  return html(
    "section",
    { class: "jma-card" },
    html("p", {}, isRaised(state) && jmaTag(state), html("strong", {}, say(isRaised(state) ? "jmaIssued" : "jmaHas", name)), isHigher && html("span", { class: "by-jma" }, say("aboveOurs"))),
    jma.headline && html("p", { lang: "ja" }, jma.headline),
    html("small", {}, facts.filter(Boolean).join(" · "), " ", feed !== "live" && html("span", { class: "caveat on_suspect" }, say("mayBeOld"))),
  );
}

function verdict(met) {
  const [kind, word] = met === null ? ["nodata", "undecided"] : met ? ["met", "met"] : ["", "unmet"];
  return html("span", { class: `verdict ${kind}` }, say(word));
}

function criterionCard({ level, wording, met, lacks, assumptions, checks }, answer) {
  const state = stateOfLevel(level);
  return html(
    "section",
    { class: "criterion" },
    html("h3", {}, mark(state), pick(answer.titles[level]), verdict(met)),
    wording && html("p", { lang: "ja" }, wording),
    checks.map((check) => checkRow(check, answer)),
    lacks.map((lack) => html("p", {}, mark(STATES.x), " ", lacking(lack, answer.words))),
    assumptions.map((name) => assumptionRow(answer.assumptions?.[name] ?? { words: [name], value: [] })),
  );
}

const assumptionRow = ({ words, value }) =>
  html("p", { class: "muted assumption" }, pick(value) ? say("assumedAs", pick(words), pick(value)) : say("assumed", pick(words)));

function checkRow(check, { quantities, words, data_time: present }) {
  const amount = (value) => `${number(value)} ${worded(check.unit, words)}`.trim();
  const sign = SIGNS[check.comparison] ?? check.comparison ?? "";
  const place = [
    check.station && say("station", stationName(check.station)),
    check.cell && cellName(check.cell),
    check.river,
    check.cells !== undefined && say("cells", check.cells),
    check.time && brief(check.time),
    worded(check.suspect, words),
    worded(check.note, words),
  ];
  const reading = (check.value !== null || check.threshold !== null) && html(
    "p",
    {},
    html("strong", {}, check.value === null ? "?" : amount(check.value)),
    check.threshold !== null && ` / ${say("threshold", `${sign} ${amount(check.threshold)}`)}`,
  );
  const basis = isForecast(check, present) ? "forecast" : "observed";
  const name = html("p", {}, pick(quantities[check.quantity]), " ", verdict(check.met), " ", caveats({ ...check, basis }));
  const text = html("div", {}, name, reading, html("small", {}, place.filter(Boolean).join(" · ")));
  return html("div", { class: "check" }, text, sparkline(check, Date.parse(present)));
}
