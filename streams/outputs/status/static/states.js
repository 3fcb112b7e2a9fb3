// What each character of the board means (see board.py), and how it looks.

import { html } from "./dom.js";
import { pick } from "./language.js";
import { say } from "./words.js";

// `weight` orders the areas. No data comes above all clear.
export const STATES = {
  5: { kind: "emergency", weight: 5, glyph: ["特", "Emg"] },
  4: { kind: "urgent", weight: 4, glyph: ["危", "Urg"] },
  3: { kind: "warning", weight: 3, glyph: ["警", "Warn"] },
  2: { kind: "advisory", weight: 2, glyph: ["注", "Adv"] },
  "?": { kind: "nodata", weight: 1, glyph: ["?"] },
  "!": { kind: "unseen", weight: 0, glyph: ["測外", "n/m"] },
  0: { kind: "clear", weight: 0, glyph: ["○"] },
  p: { kind: "partial", weight: 0, glyph: ["△"] },
  ">": { kind: "yielded", weight: 0, glyph: ["→"] },
  x: { kind: "unconfigured", weight: 0, glyph: ["未", "n/c"] },
  "-": { kind: "inapplicable", weight: 0, glyph: ["–"] },
};
for (const [at, code] of [..."bcde"].entries()) STATES[code] = { ...STATES[at + 2], held: true };

// JMA's own levels, where b to e are those above ours. A space is a hazard that no telegram has spoken of.
export const JMA_STATES = {
  0: { ...STATES[0], word: "noneInForce" },
  " ": { ...STATES["?"], word: "noTelegram" },
  "-": { ...STATES["-"], word: "notRelayed" },
};
for (const [at, code] of [..."bcde"].entries()) {
  JMA_STATES[at + 2] = STATES[at + 2];
  JMA_STATES[code] = { ...STATES[at + 2], higher: true };
}

export const LEVELS = [..."5432"].map((code) => STATES[code]);

export const stateOfLevel = (level) => (level === "none" ? STATES[0] : LEVELS.find(({ kind }) => kind === level) ?? STATES["?"]);
export const isRaised = (state) => state.weight >= 2;
export const describe = (state) => (state.held ? say("held", say(state.kind)) : say(state.word ?? state.kind));
export const glyph = (state) => pick(state.glyph) + (state.held ? "?" : "");
export const look = (state) => `mark ${state.kind}${state.held ? " held" : ""}`;
export const mark = (state) => html("span", { class: look(state), "aria-hidden": true }, glyph(state));
export const jmaTag = (state) => html("span", { class: `jma-tag ${state.kind}` }, `${say("jmaShort")} ${glyph(state)}`);
