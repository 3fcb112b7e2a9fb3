// The panel that says why a hazard stands where it does. The URL's fragment names it, so it can be linked to.

import { ask } from "./api.js";
import { byId, html, jst, number } from "./dom.js";
import { language, pick } from "./language.js";
import { sparkline } from "./spark.js";
import { LEVELS, STATES, describe, isRaised, mark } from "./states.js";
import { say } from "./words.js";

const SIGNS = { ">=": "≥", "<=": "≤" };
const dialog = byId("why");
let subject = null;
let drawn = "";

export function openWhy(area, hazard) {
  subject = { area, hazard };
  drawn = "";
  history.replaceState(null, "", `#${new URLSearchParams(subject)}`);
  byId("why-title").textContent = say("loading");
  byId("why-body").replaceChildren();
  if (!dialog.open) dialog.showModal();
  refreshWhy();
}

export function openLinkedWhy() {
  const link = new URLSearchParams(location.hash.slice(1));
  if (link.has("area") && link.has("hazard")) openWhy(link.get("area"), link.get("hazard"));
}

export async function refreshWhy() {
  const asked = subject;
  if (!asked) return;
  const answer = await ask("why", asked).catch(() => ({ error: say("lost") }));
  const content = JSON.stringify([language, answer]);
  if (asked !== subject || content === drawn) return;
  drawn = content;
  const { level: record, criteria = [], error } = answer;
  byId("why-title").textContent = record
    ? `${pick([record.area_name, record.area_name_en])} · ${pick([record.hazard_name, record.hazard_name_en])}`
    : `${asked.area} · ${asked.hazard}`;
  const parts = [
    record && standing(answer),
    error && html("p", { class: "banner trouble" }, say("noReasons", error)),
    record && !error && standsUnmet(answer) && html("p", {}, say("notMetNow")),
    ...mostTellingFirst(criteria).map((criterion) => criterionCard(criterion, answer)),
    record && html("p", { class: "muted" }, say("version", record.criteria_version)),
  ];
  byId("why-body").replaceChildren(...parts.filter(Boolean));
}

/** What is met, from the highest level down, and then what would come next. */
const mostTellingFirst = (criteria) => [...criteria.filter(({ met }) => met), ...criteria.filter(({ met }) => !met).reverse()];

const standsUnmet = ({ level: record, cell, criteria }) =>
  isRaised(STATES[cell]) && !criteria.some(({ level, met }) => met && level === record.level);

function standing({ level: record, cell, titles }) {
  const state = STATES[cell];
  const title = isRaised(state) && pick(titles[record.level]);
  return html(
    "p",
    { class: "standing" },
    mark(state),
    html("strong", {}, title ? (state.held ? say("held", title) : title) : describe(state)),
    record.since && html("small", {}, say("since", jst(Date.parse(record.since)))),
  );
}

function verdict(met) {
  const [kind, word] = met === null ? ["nodata", "undecided"] : met ? ["met", "met"] : ["", "unmet"];
  return html("span", { class: `verdict ${kind}` }, say(word));
}

function criterionCard({ level, wording, met, lacks, assumptions, checks }, answer) {
  const state = LEVELS.find(({ kind }) => kind === level);
  return html(
    "section",
    { class: "criterion" },
    html("h3", {}, mark(state), pick(answer.titles[level]), verdict(met)),
    wording && html("p", { lang: "ja" }, wording),
    checks.map((check) => checkRow(check, answer)),
    lacks.map((lack) => html("p", {}, mark(STATES.x), " ", say("lacks", lack))),
    assumptions.length > 0 && html("p", { class: "muted" }, say("assumptions", assumptions.join(", "))),
  );
}

function checkRow(check, { quantities, data_time: present }) {
  const amount = (value) => `${number(value)} ${check.unit}`.trim();
  const sign = SIGNS[check.comparison] ?? check.comparison ?? "";
  const place = [
    check.station && say("station", check.station),
    check.cell && say("cell", check.cell),
    check.river,
    check.cells !== undefined && say("cells", check.cells),
    check.time && jst(Date.parse(check.time)).slice(5),
    Date.parse(check.time) > Date.parse(present) && say("forecast"),
    check.note,
  ];
  const reading = (check.value !== null || check.threshold !== null) && html(
    "p",
    {},
    html("strong", {}, check.value === null ? "?" : amount(check.value)),
    check.threshold !== null && ` / ${say("threshold", `${sign} ${amount(check.threshold)}`)}`,
  );
  const name = html("p", {}, pick(quantities[check.quantity]), " ", verdict(check.met));
  const text = html("div", {}, name, reading, html("small", {}, place.filter(Boolean).join(" · ")));
  return html("div", { class: "check" }, text, sparkline(check, Date.parse(present)));
}

byId("why-close").addEventListener("click", () => dialog.close());
dialog.addEventListener("click", (event) => {
  if (event.target === dialog && event.clientX < dialog.getBoundingClientRect().left) dialog.close();
});
dialog.addEventListener("close", () => {
  if (dialog.open) return; // opened again before this event came
  subject = null;
  history.replaceState(null, "", location.pathname + location.search);
});
