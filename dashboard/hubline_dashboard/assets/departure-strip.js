// A day's departures as strokes along the hours, above a bar for each band.
import { clockMinute, HOUR } from "./clock.js";
import { count, number } from "./dom.js";
import { svg, TimeAxis } from "./time-axis.js";

/** @import { DirectionDay, PlanningWindow } from "./payload.js" */

const WIDTH = 315;
const HEIGHT = 42;
const MARGIN = 7;
const STROKES = { top: 3, bottom: 21 };
const BARS = { top: 24, bottom: 28 };
const HOURS_BETWEEN_LABELS = 3;

/**
 * @param {DirectionDay} day
 * @param {string} colour
 * @param {PlanningWindow | null} planned The window, if it lies on this day type.
 */
export function departureStrip({ bands, departures }, colour, planned) {
  const spans = planned ? [planned, ...bands] : bands;
  const edges = spans.flatMap(({ start, end }) => [start, end]);
  const axis = new TimeAxis(edges, MARGIN, WIDTH - MARGIN);
  const strokes = departures.map((time) => `M${axis.x(time)} ${STROKES.top}V${STROKES.bottom}`);
  const bars = bands.map(({ start, end, headway_min }) => {
    const width = Math.max(1, axis.x(end) - axis.x(start) - 2);
    const words = `${clockMinute(start)}–${clockMinute(end)}, every ${number(headway_min, 1)} min`;
    const box = { x: axis.x(start), y: BARS.top, width, height: BARS.bottom - BARS.top };
    return svg("rect.hl-bar", { ...box, fill: colour }, svg("title", {}, words));
  });
  const labels = axis
    .every(HOURS_BETWEEN_LABELS)
    .map((time) => svg("text", { x: axis.x(time), y: HEIGHT - 2, "text-anchor": "middle" }, String(time / HOUR)));
  return svg(
    "svg.hl-chart.hl-strip",
    { viewBox: `0 0 ${WIDTH} ${HEIGHT}`, role: "img", "aria-label": count(departures.length, "departure") },
    planned ? axis.shade(planned, 0, BARS.bottom + 2) : [],
    svg("path.hl-departures", { d: strokes.join("") }),
    bars,
    labels,
  );
}
