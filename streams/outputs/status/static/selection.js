// Which areas are shown, and in what order.

import { STATES } from "./states.js";

/** Full-width digits, capitals and macrons do not matter to a search. */
const folded = (text) => text.normalize("NFKD").replace(/[\u0300-\u036f]/g, "").toLowerCase();

export function readTable({ hazards, areas }) {
  return {
    hazards: hazards.map(({ key, ja, en }, column) => ({ key, names: [ja, en], column })),
    areas: areas.map(([code, ja, en, office, cells]) => ({
      code,
      names: [ja, en],
      office,
      cells,
      haystack: folded(`${code} ${ja} ${en} ${office}`),
    })),
  };
}

export const statesOf = (area, hazards) => hazards.map(({ column }) => STATES[area.cells[column]]).filter(Boolean);

export const has = (states, kind) => states.some((state) => state.kind === kind || (state.held && kind === "nodata"));

export function searched(areas, query) {
  const words = folded(query).split(/\s+/);
  return areas.filter((area) => words.every((word) => area.haystack.includes(word)));
}

/** By the highest level, then by how many hazards are at it, then by the next level down. */
export function worstFirst(areas, hazards) {
  const base = hazards.length + 1;
  const severity = (area) => statesOf(area, hazards).reduce((sum, { weight }) => sum + (weight && base ** weight), 0);
  return areas
    .map((area) => [severity(area), area])
    .sort(([one], [other]) => other - one)
    .map(([, area]) => area);
}
