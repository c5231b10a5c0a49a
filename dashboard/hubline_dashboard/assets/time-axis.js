// What the charts over the time of day share: SVG elements, and an axis of whole hours.
import { DAY, HOUR } from "./clock.js";

/** @import { PlanningWindow } from "./payload.js" */

const USUAL_START = 5 * HOUR;

/**
 * An SVG element. As with `el`, classes follow the tag after dots, and text goes in as text.
 * @param {string} tag
 * @param {Record<string, string | number>} attributes
 * @param {(SVGElement | SVGElement[] | string)[]} children
 */
export function svg(tag, attributes, ...children) {
  const [name, ...classes] = tag.split(".");
  const node = document.createElementNS("http://www.w3.org/2000/svg", name);
  node.classList.add(...classes);
  for (const [key, value] of Object.entries(attributes)) node.setAttribute(key, String(value));
  node.append(...children.flat());
  return node;
}

export class TimeAxis {
  /**
   * It covers the usual day, and further hours where `times` lie outside that.
   * @param {number[]} times
   * @param {number} left In pixels.
   * @param {number} right
   */
  constructor(times, left, right) {
    this.start = HOUR * Math.floor(Math.min(USUAL_START, ...times) / HOUR);
    this.end = HOUR * Math.ceil(Math.max(DAY, ...times) / HOUR);
    this.left = left;
    this.right = right;
  }

  /** @param {number} time */
  x(time) {
    const share = (time - this.start) / (this.end - this.start);
    return Number((this.left + share * (this.right - this.left)).toFixed(1));
  }

  /**
   * The times on it that are a multiple of so many hours.
   * @param {number} hours
   */
  every(hours) {
    const step = hours * HOUR;
    const first = Math.ceil(this.start / step);
    return Array.from({ length: Math.floor(this.end / step) - first + 1 }, (_, index) => (first + index) * step);
  }

  /**
   * A shade over the window's hours.
   * @param {PlanningWindow} planned
   * @param {number} top
   * @param {number} bottom
   */
  shade(planned, top, bottom) {
    const x = this.x(planned.start);
    const box = { x, y: top, width: this.x(planned.end) - x, height: bottom - top };
    return svg("rect.hl-window", box, svg("title", {}, "The window being planned"));
  }
}
