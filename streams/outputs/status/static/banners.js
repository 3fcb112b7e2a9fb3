// Says how far the board can be trusted.

import { brief, byId, fill, html, jst } from "./dom.js";
import { language } from "./language.js";
import { say } from "./words.js";

function ago(seconds) {
  const [unit, length] = seconds < 7200 ? ["minute", 60] : seconds < 172800 ? ["hour", 3600] : ["day", 86400];
  return new Intl.RelativeTimeFormat(language).format(-Math.floor(seconds / length), unit);
}

const whole = (time) => jst(Date.parse(time));

/** What puts our levels in doubt, worst first. Each is a [word, detail]. */
function doubts({ pulse, lost, heardAt }) {
  if (lost) return [["lost", heardAt ? say("lostDetail", jst(heardAt)) : say("neverReached")]];
  if (!pulse) return [];
  const found = pulse.problem ? [["problem", pulse.problem]] : [];
  if (pulse.waiting) found.push(["waiting", say("waitingDetail")]);
  if (pulse.stale) found.push(["stale", say("staleDetail", whole(pulse.data_time), ago(pulse.data_age))]);
  else if (!pulse.data_time && pulse.forecast_time) found.push(["onlyForecasts", say("onlyForecastsDetail")]);
  else if (Object.keys(pulse.stale_offices).length) found.push(["someStale", say("someStaleDetail")]);
  return found;
}

function otherTroubles({ pulse, lost }) {
  if (lost || !pulse) return [];
  const { state, checked, updated } = pulse.jma;
  return [
    pulse.undelivered && ["undelivered", pulse.undelivered],
    pulse.forecast_stale && ["forecastStale", say("staleDetail", whole(pulse.forecast_time), ago(pulse.forecast_age))],
    state === "stale" && ["jmaStale", say("jmaStaleDetail", whole(checked), whole(updated))],
  ].filter(Boolean);
}

/** The age of each source, apart. */
function ages({ pulse, lost }) {
  if (!pulse) return say("connecting");
  const age = (word, time, isStale, otherwise = "noneYet") =>
    html("span", { "data-age": word, class: lost || isStale ? "old" : time ? "fresh" : "absent" }, `${say(word)} `, html("b", {}, time ? brief(time) : say(otherwise)));
  return [
    age("observations", pulse.data_time, !pulse.data_time || Object.keys(pulse.stale_offices).length > 0),
    age("forecasts", pulse.forecast_time, pulse.forecast_stale),
    age("jmaShort", pulse.jma.checked, pulse.jma.state === "stale", pulse.jma.state === "saved" ? "savedOnly" : "notFollowed"),
  ];
}

/** Returns the heading of the worst trouble, if there is any. */
export function drawBanners(link) {
  const found = [...doubts(link), ...otherTroubles(link)];
  const banner = (kind, word, detail) =>
    html("p", { class: `banner ${kind}`, "data-banner": word }, html("strong", {}, say(word)), " ", detail);
  for (const holder of document.querySelectorAll(".banners")) {
    fill(holder, found.map((trouble) => banner("trouble", ...trouble)), link.pulse?.generated && banner("", "generated", say("generatedDetail")));
  }
  byId("board").style.setProperty("--banners", `${byId("banners").offsetHeight}px`);
  document.body.classList.toggle("lost", link.lost);
  fill(byId("pulse"), ages(link));
  return found.length ? say(found[0][0]) : "";
}
