// The view of one area, opened on one hazard. The URL's fragment names it, so it can be linked to.

import { ask } from "./api.js";
import { drawAreaMap } from "./area-map.js";
import { brief, byId, fill } from "./dom.js";
import { language, pick } from "./language.js";
import { alertItem, linkTo } from "./news.js";
import { outlookTable } from "./outlook.js";
import { jmaStatesOf, mostTelling } from "./selection.js";
import { jmaCard, reasons, standing } from "./why.js";
import { say } from "./words.js";

const REFRESH = 10e3; // ms. New data is asked for at once; this is for what the passing of time changes.
const ALERTS_LISTED = 8;

const dialog = byId("why");
let subject = null;
let board = { table: null, pulse: null };
let asked = { mark: "", at: 0 };
let busy = false;
let answers = null;
let folded = true;

export function openPanel(area, hazard) {
  const isNewArea = subject?.area !== area;
  subject = { area, hazard };
  history.replaceState(null, "", linkTo(area, hazard));
  if (isNewArea) {
    asked.mark = "";
    byId("why-title").textContent = say("loading");
    byId("why-body").hidden = true;
  }
  if (!dialog.open) dialog.showModal();
  refreshPanel();
}

export function openLinkedPanel() {
  const link = new URLSearchParams(location.hash.slice(1));
  if (link.has("area")) openPanel(link.get("area"), link.get("hazard"));
}

const areaOf = (code) => board.table.areas.find((area) => area.code === code);

/** One question at a time, so that a slow worker is not asked faster than it answers. */
export async function refreshPanel(latest = board) {
  board = latest;
  if (!subject || !board.pulse || busy) return;
  const wanted = subject;
  const { area } = wanted;
  const hazard = wanted.hazard ?? (areaOf(area) ? mostTelling(areaOf(area), board.table.hazards).key : "");
  const { digest, data_time: observed, forecast_time: forecast, last_alert: alert, jma } = board.pulse;
  const mark = JSON.stringify([wanted, language, digest, observed, forecast, alert, jma.state]);
  if (mark === asked.mark && Date.now() < asked.at + REFRESH) return;
  busy = true;
  const questions = { why: { area, hazard }, cells: { area, hazard }, area: { area }, outlook: { area }, recent: { area, limit: ALERTS_LISTED } };
  const answer = async ([route, query]) => [route, await ask(route, query).catch(() => ({ error: say("lost") }))];
  const fresh = Object.fromEntries(await Promise.all(Object.entries(questions).map(answer)));
  busy = false;
  if (wanted !== subject) return refreshPanel();
  asked = { mark: fresh.why.error ? "" : mark, at: Date.now() };
  answers = { ...fresh, code: area, hazard };
  draw();
}

function draw() {
  const { code, hazard, why, cells, area: layout, outlook, recent } = answers;
  const [area, record] = [areaOf(code), why.level];
  byId("why-title").textContent = record
    ? `${pick([record.area_name, record.area_name_en])} · ${pick([record.hazard_name, record.hazard_name_en])}`
    : `${code} · ${hazard}`;
  byId("why-body").hidden = false;
  byId("place-card").hidden = !layout.stations;
  drawAreaMap(layout, cells, why.criteria ?? []);
  const theirs = area ? jmaStatesOf(area, board.table.hazards.filter(({ key }) => key === hazard)) : [];
  fill(byId("standing"), record && standing(why), jmaCard(why, theirs[0]?.higher, board.pulse.jma.state));
  fill(byId("reasons"), reasons(why));
  byId("outlook-card").hidden = !area;
  if (area) drawOutlook(area, hazard, outlook);
  byId("area-alerts-card").hidden = !recent.length;
  fill(byId("area-alerts"), recent.length > 0 && recent.map(alertItem));
}

function drawOutlook(area, hazard, outlook) {
  const { table, quiet } = outlookTable(area, board.table.hazards, hazard, outlook, folded);
  const hadFocus = byId("outlook").contains(document.activeElement);
  fill(byId("outlook"), table);
  if (hadFocus && !byId("outlook").contains(document.activeElement)) byId("outlook").querySelector("[aria-current=true]")?.focus();
  const note = outlook.forecast_time ? say("outlookOf", brief(outlook.forecast_time)) : outlook.error ?? say("noForecast");
  byId("outlook-note").textContent = note;
  byId("unfold").hidden = !quiet;
  byId("unfold").textContent = folded ? say("unfold", quiet) : say("fold");
}

byId("unfold").addEventListener("click", () => {
  folded = !folded;
  draw();
});
byId("why-close").addEventListener("click", () => dialog.close());
dialog.addEventListener("click", (event) => {
  if (event.target === dialog && event.clientX < dialog.getBoundingClientRect().left) dialog.close();
});
dialog.addEventListener("close", () => {
  if (dialog.open) return; // opened again before this event came
  subject = null;
  asked.mark = "";
  history.replaceState(null, "", location.pathname + location.search);
});
