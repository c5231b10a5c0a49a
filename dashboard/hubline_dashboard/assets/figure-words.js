// The five figures of operation, and how a value and its change since the baseline are written.
import { el, number } from "./dom.js";

/** @import { Figures } from "./payload.js" */

/** @type {{ key: keyof Figures, label: string, short: string, meaning: string }[]} */
export const FIGURES = [
  { key: "trips_per_day", label: "Trips a day", short: "Trips", meaning: "Each direction counts" },
  {
    key: "service_hours_per_day",
    label: "Service hours a day",
    short: "Hours",
    meaning: "From each trip’s first departure to its last arrival",
  },
  { key: "service_km_per_day", label: "Service km a day", short: "km", meaning: "Without empty running" },
  { key: "peak_vehicles", label: "Peak vehicles", short: "Vehicles", meaning: "The most that are needed in the day" },
  {
    key: "cost_per_year",
    label: "Cost a year",
    short: "A year",
    meaning: "All day types: hours, kilometres and the fleet, at the rates under Modes and costs",
  },
];

/** The figures of a line that is not there. @type {Figures} */
export const NOTHING = {
  trips_per_day: 0,
  service_hours_per_day: 0,
  service_km_per_day: 0,
  peak_vehicles: 0,
  cost_per_year: 0,
};

const whole = new Intl.NumberFormat("en", { maximumFractionDigits: 0 });
const compact = new Intl.NumberFormat("en", {
  notation: "compact",
  minimumSignificantDigits: 3,
  maximumSignificantDigits: 3,
});
const SHORTENED_FROM = 100_000;
// Below this, a change is written with one decimal, so that a single trip's hours show.
const DECIMAL_BELOW = 10;

/** @param {number} value */
export const inFull = (value) => whole.format(value);

/**
 * "1.25M" for a large value, and the whole number for others.
 * @param {number} value
 */
export const inShort = (value) => (value < SHORTENED_FROM ? whole : compact).format(value);

/**
 * Whether a line itself has changed. Its cost alone may follow the others', as it holds a share of the fleet's.
 * @param {Figures} now
 * @param {Figures} baseline
 */
export function hasOtherService(now, baseline) {
  return FIGURES.some(({ key }) => key !== "cost_per_year" && now[key] !== baseline[key]);
}

/**
 * A change with its sign, or an empty element if there is none to speak of.
 * @param {number} change
 * @param {(value: number) => string} format
 */
export function changeNote(change, format) {
  const size = Math.abs(change);
  const text = size < DECIMAL_BELOW ? number(size, 1) : format(size);
  const signed = text !== "0" && `${change > 0 ? "+" : "−"}${text}`;
  return el("small.hl-change", { title: "Change since the baseline" }, signed);
}

/**
 * A figure's label, with the currency for a cost.
 * @param {(typeof FIGURES)[number]} figure
 * @param {string} currency
 */
export function figureLabel({ key, label }, currency) {
  return key === "cost_per_year" && currency ? `${label} (${currency})` : label;
}
