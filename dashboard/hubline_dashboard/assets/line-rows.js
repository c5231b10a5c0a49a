// Lines as the server sends them, and taking in those whose times have changed without drawing the map again.

/** @import { City } from "./city.js" */
/** @import { Line } from "./payload.js" */

/** @typedef {[stop: string, run_min: number, dwell_min: number, hold_min: number]} SentCall */
/** @typedef {Omit<Line, "outbound" | "inbound"> & { outbound: SentCall[], inbound: SentCall[] }} SentLine */

/** @param {SentCall} call */
const callOf = ([stop, run_min, dwell_min, hold_min]) => ({ stop, run_min, dwell_min, hold_min });

/**
 * @param {SentLine} sent
 * @returns {Line}
 */
export const lineOf = (sent) => ({ ...sent, outbound: sent.outbound.map(callOf), inbound: sent.inbound.map(callOf) });

/**
 * All of a line that the map's drawing, and the order of lines, depend on.
 * @param {Line | SentLine} line
 */
const appearance = ({ name, colour, patterns }) => JSON.stringify([name, colour, patterns]);

/**
 * Updates the city's lines if these are the only rows that have changed, and all look as they did. Says whether it has.
 * @param {City} city
 * @param {{ lines: Record<string, SentLine | null> } & Record<string, object>} tables
 */
export function takeInPlace(city, { lines, ...others }) {
  if (Object.values(others).some((rows) => Object.keys(rows).length)) return false;
  /** @type {[Line, SentLine][]} */
  const pairs = [];
  for (const [id, sent] of Object.entries(lines)) {
    const known = city.lines.get(id);
    if (!known || !sent || appearance(known) !== appearance(sent)) return false;
    pairs.push([known, sent]);
  }
  for (const [known, sent] of pairs) Object.assign(known, lineOf(sent));
  return true;
}
