// The vehicles out by time of day, now and in the baseline: as a chart, and as a thumbnail of it.
import { clock } from "./clock.js";
import { number } from "./dom.js";
import { svg, TimeAxis } from "./time-axis.js";

/** @import { Curve, FiguresAnswer, PlanningWindow } from "./payload.js" */

const CHART = { width: 940, height: 190, left: 40, right: 920, top: 8, bottom: 170 };
const THUMBNAIL = { width: 110, height: 30, left: 0, right: 110, top: 1, bottom: 30 };
const HOURS_BETWEEN_LABELS = 2;
const MOST_GRID_LINES = 5;

/** @param {Curve} curve */
export const highest = (curve) => curve.reduce((most, [, vehicles]) => Math.max(most, vehicles), 0);

/** The scales of a chart, and its two curves. */
class Plot {
  /**
   * @param {FiguresAnswer} answer
   * @param {PlanningWindow} planned
   * @param {typeof CHART} box
   */
  constructor({ now, baseline }, planned, box) {
    this.now = now.vehicles_out;
    this.baseline = baseline.vehicles_out;
    this.box = box;
    const ends = [this.now, this.baseline].flatMap((curve) => [...curve.slice(0, 1), ...curve.slice(-1)]);
    this.axis = new TimeAxis([planned.start, planned.end, ...ends.map(([time]) => time)], box.left, box.right);
    this.most = Math.max(1, highest(this.now), highest(this.baseline));
  }

  /** @param {number} vehicles */
  y(vehicles) {
    const { top, bottom } = this.box;
    return Number((bottom - ((bottom - top) * vehicles) / this.most).toFixed(1));
  }

  /** @param {Curve} curve */
  steps(curve) {
    const steps = curve.map(([time, vehicles]) => `H${this.axis.x(time)}V${this.y(vehicles)}`);
    return `M${this.box.left} ${this.box.bottom}${steps.join("")}H${this.box.right}`;
  }

  curves() {
    const now = this.steps(this.now);
    const baseline = this.steps(this.baseline);
    return [svg("path.hl-now", { d: now }), svg("path.hl-baseline", { d: baseline === now ? "" : baseline })];
  }
}

/**
 * The least of 1, 2, 5, 10, 20 and so on that needs few enough grid lines.
 * @param {number} most
 */
function gridStep(most) {
  for (let power = 1; ; power *= 10) {
    const step = [power, 2 * power, 5 * power].find((each) => most / each <= MOST_GRID_LINES);
    if (step) return step;
  }
}

/**
 * @param {FiguresAnswer} answer
 * @param {PlanningWindow} planned
 */
export function vehicleChart(answer, planned) {
  const { width, height, left, right, top, bottom } = CHART;
  const plot = new Plot(answer, planned, CHART);
  const step = gridStep(plot.most);
  const levels = Array.from({ length: Math.floor(plot.most / step) + 1 }, (_, index) => index * step);
  const hours = plot.axis.every(HOURS_BETWEEN_LABELS);
  return svg(
    "svg.hl-chart",
    { viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": `At most ${highest(plot.now)} vehicles out` },
    plot.axis.shade(planned, top, bottom),
    svg("path.hl-grid-lines", { d: levels.map((level) => `M${left} ${plot.y(level)}H${right}`).join("") }),
    plot.curves(),
    levels.map((level) => svg("text", { x: left - 6, y: plot.y(level) + 4, "text-anchor": "end" }, number(level))),
    hours.map((time) => svg("text", { x: plot.axis.x(time), y: height - 4, "text-anchor": "middle" }, clock(time))),
  );
}

/**
 * @param {FiguresAnswer} answer
 * @param {PlanningWindow} planned
 */
export function vehicleThumbnail(answer, planned) {
  const viewBox = `0 0 ${THUMBNAIL.width} ${THUMBNAIL.height}`;
  const plot = new Plot(answer, planned, THUMBNAIL);
  return svg("svg.hl-chart.hl-thumbnail", { viewBox, "aria-hidden": "true" }, plot.curves());
}
