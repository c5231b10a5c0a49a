// A line and its patterns in a few words.
import { count, number } from "./dom.js";

/** @import { City } from "./city.js" */
/** @import { Line } from "./payload.js" */

const LETTERS = "ABCDEFGHIJKLMNOPQRSTUVWXYZ";

/**
 * What the mouse shows over a line. `vehicles` holds each line's vehicles in the window, where the map knows them.
 * @param {Line} line
 * @param {Record<string, number>} [vehicles]
 */
export function lineTip(line, vehicles) {
  if (!line.in_window) return `${line.name} · no trip in the window`;
  const service = `${line.name} · every ${number(line.headway_min, 1)} min`;
  const needed = vehicles?.[line.id] ?? line.figures.vehicles;
  return needed === null ? service : `${service} · ${count(needed, "vehicle")}`;
}

/**
 * The label of a line's pattern: A to Z, and then A2 and so on.
 * @param {number} index Its place among the line's patterns.
 */
export function patternLetter(index) {
  const round = Math.floor(index / LETTERS.length);
  return `${LETTERS[index % LETTERS.length]}${round ? round + 1 : ""}`;
}

/**
 * A pattern's two ends, such as "Mill to Harbour".
 * @param {City} city
 * @param {string[]} stops
 */
export function patternEnds(city, stops) {
  const first = city.stops.get(stops[0])?.name;
  const last = city.stops.get(stops[stops.length - 1])?.name;
  return first === last ? `Loop from ${first}` : `${first} to ${last}`;
}
