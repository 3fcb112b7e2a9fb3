// The report's data. Times are seconds since the epoch, and a track is an envelope's row (see envelope.py).

import { byId } from "../../status/static/dom.js";

export const HOUR = 3600;
export const LEVELS = ["advisory", "warning", "urgent", "emergency"];
export const data = JSON.parse(byId("data").textContent);

const NO_TRACK = { start: 0, width: HOUR, known: [] };
const unpacked = new Map();

export function unpack(place) {
  if (typeof place !== "number") return NO_TRACK;
  if (!unpacked.has(place)) {
    const bytes = Uint8Array.from(atob(data.tracks[place]), (character) => character.charCodeAt(0));
    const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
    unpacked.set(place, new Response(stream).json());
  }
  return unpacked.get(place);
}

/** The track in at most one slice a pixel, each with its lowest and highest value and its share of known hours. */
export function slices(track, { from, to, width }) {
  const each = Math.max(1, Math.ceil((to - from) / track.width / width));
  const last = data.seasons.at(-1)[1];
  const found = [];
  for (let first = Math.floor((from - track.start) / track.width); track.start + first * track.width <= to; first += each) {
    const start = track.start + first * track.width;
    const end = start + each * track.width;
    let [low, high, known] = [Infinity, -Infinity, 0];
    for (let at = Math.max(first, 0); at < Math.min(first + each, track.known.length); at++) {
      known += track.known[at];
      if ((track.low?.[at] ?? null) === null) continue;
      low = Math.min(low, track.low[at]);
      high = Math.max(high, (track.high ?? track.low)[at]);
    }
    const hours = Math.min(end - start, last - start + 1) / HOUR;
    found.push({ start, end, low, high, share: Math.min(known / Math.ceil(hours), 1) });
  }
  return found;
}
