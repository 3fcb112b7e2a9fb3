// Says how far the board can be trusted.

import { byId, html, jst } from "./dom.js";
import { language } from "./language.js";
import { say } from "./words.js";

function ago(seconds) {
  const [unit, length] = seconds < 7200 ? ["minute", 60] : seconds < 172800 ? ["hour", 3600] : ["day", 86400];
  return new Intl.RelativeTimeFormat(language).format(-Math.floor(seconds / length), unit);
}

/** Each is a [word, detail]. */
function troubles({ pulse, lost, heardAt }) {
  if (lost) return [["lost", heardAt ? say("lostDetail", jst(heardAt)) : say("neverReached")]];
  if (!pulse) return [];
  const found = pulse.problem ? [["problem", pulse.problem]] : [];
  if (pulse.waiting) found.push(["waiting", say("waitingDetail")]);
  if (pulse.stale) found.push(["stale", say("staleDetail", jst(Date.parse(pulse.data_time)), ago(pulse.data_age))]);
  else if (Object.keys(pulse.stale_offices).length) found.push(["someStale", say("someStaleDetail")]);
  return found;
}

/** Returns the heading of the worst trouble, if there is any. */
export function drawBanners(link) {
  const found = troubles(link);
  const banner = (kind, word, detail) =>
    html("p", { class: `banner ${kind}`, "data-banner": word }, html("strong", {}, say(word)), " ", detail);
  for (const holder of document.querySelectorAll(".banners")) {
    const banners = found.map((trouble) => banner("trouble", ...trouble));
    if (link.pulse?.generated) banners.push(banner("", "generated", say("generatedDetail")));
    // A screen reader announces every replacement, so only a change is drawn.
    if (holder.textContent !== banners.map((node) => node.textContent).join("")) holder.replaceChildren(...banners);
  }
  byId("board").style.setProperty("--banners", `${byId("banners").offsetHeight}px`);
  document.body.classList.toggle("lost", link.lost);
  document.body.classList.toggle("doubtful", found.length > 0 || !link.pulse);
  const dataTime = link.pulse?.data_time;
  byId("pulse").textContent = dataTime ? say("dataTime", jst(Date.parse(dataTime))) : link.pulse ? "" : say("connecting");
  return found.length ? say(found[0][0]) : "";
}
