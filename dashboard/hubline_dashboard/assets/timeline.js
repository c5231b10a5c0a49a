// Bike stations and trucks over time: the slider below the map, and what the map shows at its moment.
import { count, el } from "./dom.js";
import { onScreen } from "./marks.js";
import { BIKE, circle, lorry } from "./shapes.js";

const FAILED = "#d55e00";
const STEPS_PER_SECOND = 1.5;

export class TimeSlider {
  // `moment` counts the timeline's times from 0, and lies between two of them while playing.
  constructor(changed) {
    Object.assign(this, { changed, moment: 0, times: [] });
    this.range = el("input", { type: "range", min: 0, "aria-label": "Time", oninput: () => this.pause(Number(this.range.value)) });
    this.button = el("button", { onclick: () => (this.frame ? this.pause(Math.round(this.moment)) : this.play()) }, "Play");
    this.clock = el("b");
    this.root = el("div.hl-slider", { hidden: true }, this.button, this.range, this.clock);
  }

  setTimes(times = []) {
    const same = times.length === this.times.length;
    this.times = times;
    this.root.hidden = !times.length;
    this.range.max = times.length - 1;
    this.pause(same ? Math.round(this.moment) : times.length >> 1);
  }

  show(moment) {
    this.moment = moment;
    this.range.value = Math.floor(moment);
    this.clock.textContent = this.range.ariaValueText = this.times[Math.floor(moment)] ?? "";
    this.changed();
  }

  pause(moment) {
    cancelAnimationFrame(this.frame);
    this.frame = null;
    this.button.textContent = "Play";
    this.show(moment);
  }

  play() {
    const last = this.times.length - 1;
    const [from, began] = [this.moment < last ? this.moment : 0, performance.now()];
    const step = () => {
      const moment = from + ((performance.now() - began) / 1000) * STEPS_PER_SECOND;
      if (moment >= last || !this.root.isConnected) return this.pause(last);
      this.show(moment);
      this.frame = requestAnimationFrame(step);
    };
    this.button.textContent = "Pause";
    step();
  }
}

export function drawTimeline(scene, { gauges, vehicles }, moment) {
  const now = Math.floor(moment);
  const trucks = vehicles.map((vehicle) => drawWay(scene, vehicle, moment));
  const radius = (gauges.length > 120 ? 4.6 : 7) * Math.max(0.8, scene.size);
  for (const gauge of gauges.toSorted((a, b) => Math.abs(a.failed[now]) - Math.abs(b.failed[now]))) drawGauge(scene, gauge, now, radius);
  vehicles.forEach(({ name, colour, loads }, index) => {
    const { context } = scene;
    const [x, y] = [trucks[index].x, trucks[index].y - radius - 6];
    context.beginPath();
    lorry(context, x, y, 12);
    Object.assign(context, { fillStyle: colour, strokeStyle: "#fff", lineWidth: 3 });
    context.stroke();
    context.fill();
    Object.assign(context, { fillStyle: "#fff", font: "700 11px sans-serif", textAlign: "center", textBaseline: "middle" });
    context.fillText(loads[now], x - 3, y - 1);
    scene.targets.push({ x, y, radius: 9, tip: `${name}: ${count(loads[now], "bike")} on board` });
  });
}

// The way so far is solid, and the rest is pale. Returns where the truck is.
function drawWay(scene, { colour, drives, done }, moment) {
  let [here] = onScreen(scene, drives[0]);
  drives.forEach((drive, index) => {
    const points = onScreen(scene, drive);
    const start = done[index - 1] ?? 0;
    scene.stroke(points, `${colour}55`, 2);
    if (moment <= start) return;
    const driven = firstPart(points, (moment - start) / (done[index] - start));
    scene.stroke(driven, colour, 3);
    here = driven.at(-1);
  });
  return here;
}

function firstPart(points, share) {
  const lengths = points.slice(1).map((end, index) => Math.hypot(end.x - points[index].x, end.y - points[index].y));
  let left = share * lengths.reduce((sum, length) => sum + length, 0);
  for (const [index, length] of lengths.entries()) {
    if (left < length) {
      const [a, b] = points.slice(index);
      return [...points.slice(0, index + 1), { x: a.x + ((b.x - a.x) * left) / length, y: a.y + ((b.y - a.y) * left) / length }];
    }
    left -= length;
  }
  return points;
}

function drawGauge(scene, { point, name, docks, bikes, failed }, now, usualRadius) {
  const { context } = scene;
  const [{ x, y }] = onScreen(scene, [point]);
  const radius = usualRadius + (failed[now] ? 2 : 0);
  const angle = Math.acos(1 - 2 * (docks ? bikes[now] / docks : 0));
  context.beginPath();
  circle(context, x, y, radius);
  Object.assign(context, { fillStyle: "#fff", strokeStyle: failed[now] ? FAILED : BIKE, lineWidth: failed[now] ? 6 : 2 });
  context.stroke();
  context.fill();
  context.beginPath();
  context.arc(x, y, radius, Math.PI / 2 - angle, Math.PI / 2 + angle);
  context.fillStyle = BIKE;
  context.fill();
  const trouble = failed[now] ? `, ${count(Math.abs(failed[now]), failed[now] > 0 ? "failed return" : "failed rental")}` : "";
  scene.targets.push({ x, y, radius, tip: `${name}: ${count(bikes[now], "bike")} in ${count(docks, "dock")}${trouble}` });
}
