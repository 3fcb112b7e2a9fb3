// Which areas are shown, and in what order.

import { JMA_STATES, STATES, isRaised } from "./states.js";

/** Full-width digits, capitals and macrons do not matter to a search. */
const folded = (text) => text.normalize("NFKD").replace(/[\u0300-\u036f]/g, "").toLowerCase();

export function readTable({ rules, hazards, areas }) {
  return {
    rules,
    hazards: hazards.map(({ key, ja, en }, column) => ({ key, names: [ja, en], column })),
    areas: areas.map(([code, ja, en, office, cells, jma]) => ({
      code,
      names: [ja, en],
      office,
      cells,
      jma,
      haystack: folded(`${code} ${ja} ${en} ${office}`),
    })),
  };
}

export const statesOf = (area, hazards) => hazards.map(({ column }) => STATES[area.cells[column]]).filter(Boolean);

export const jmaStatesOf = (area, hazards) => hazards.map(({ column }) => JMA_STATES[area.jma[column] ?? " "]);

/** Whether the area counts under a button of the tally. */
export function has(area, hazards, kind) {
  if (kind === "higher") return jmaStatesOf(area, hazards).some(({ higher }) => higher);
  return statesOf(area, hazards).some((state) => state.kind === kind || (state.held && kind === "nodata"));
}

/** One state for many hazards. It is all clear only if every one that applies is. */
export function summary(states) {
  const applying = states.filter(({ kind }) => kind !== "inapplicable");
  if (!applying.length) return STATES["-"];
  const worst = applying.reduce((one, other) => (other.weight > one.weight ? other : one));
  if (isRaised(worst) || applying.every(({ kind }) => kind === worst.kind)) return worst;
  if (applying.some(({ kind }) => kind === "clear" || kind === "partial")) return STATES.p;
  return worst.weight ? worst : STATES["!"];
}

/** The hazard to open an area on: the highest of ours and JMA's. */
export function mostTelling(area, hazards) {
  const weight = (hazard) => {
    const states = [...statesOf(area, [hazard]), ...jmaStatesOf(area, [hazard]).filter(isRaised)];
    return Math.max(...states.map((state) => (isRaised(state) ? state.weight : Number(["clear", "partial"].includes(state.kind)))));
  };
  return hazards.reduce((best, hazard) => (weight(hazard) > weight(best) ? hazard : best));
}

export function searched(areas, query) {
  const words = folded(query).split(/\s+/);
  return areas.filter((area) => words.every((word) => area.haystack.includes(word)));
}

/** By the highest level, ours or JMA's, then by how many hazards are at it, then by the next level down. */
export function worstFirst(areas, hazards) {
  const base = 2 * hazards.length + 1;
  const states = (area) => [...statesOf(area, hazards), ...jmaStatesOf(area, hazards).filter(({ higher }) => higher)];
  const severity = (area) => states(area).reduce((sum, { weight }) => sum + (weight && base ** weight), 0);
  return areas
    .map((area) => [severity(area), area])
    .sort(([one], [other]) => other - one)
    .map(([, area]) => area);
}
