// What lies under and over the network: zones, isochrones, loads, plans and pins.
import { project } from "./city.js";
import { drawMarks, drawStrokes, onScreen } from "./marks.js";
import { drawTimeline } from "./timeline.js";

const [WITH_ROOM, OVERLOADED] = ["#4a90c2", "#d55e00"];
const WIDEST_LOAD = 15;

export function drawUnder(scene, { dots = [], areas = [] } = {}) {
  const { context } = scene;
  context.fillStyle = "#7b5ea744";
  for (const [lon, lat, share] of dots ?? []) {
    const { x, y } = scene.at(project(lon, lat));
    const radius = (1 + 4 * Math.sqrt(share)) * scene.size;
    context.beginPath();
    context.arc(x, y, radius, 0, 2 * Math.PI);
    context.fill();
  }
  for (const { outline, colour } of areas) {
    context.beginPath();
    for (const ring of outline.type === "Polygon" ? outline.coordinates : outline.coordinates.flat()) {
      onScreen(scene, ring).forEach(({ x, y }, index) => (index ? context.lineTo(x, y) : context.moveTo(x, y)));
    }
    // Each area replaces the larger ones below it, so that its colour is the legend's.
    Object.assign(context, { fillStyle: colour, globalCompositeOperation: "destination-out" });
    context.fill("evenodd");
    Object.assign(context, { globalCompositeOperation: "source-over", globalAlpha: 0.5 });
    context.fill("evenodd");
    context.globalAlpha = 1;
  }
}

// `loads` maps two stops to their riders an hour, and whether a line between them is overloaded.
export function drawLoads(scene, loads) {
  const most = Object.values(loads).reduce((most, [riders]) => Math.max(most, riders), 1e-9);
  const stretches = [...scene.city.stretches].map(([key, stretch]) => [loads[key] ?? [0, false], stretch]);
  for (const [[riders, full], { from, to, via }] of stretches.sort(([a], [b]) => a[1] - b[1])) {
    const width = 1 + (WIDEST_LOAD * scene.size * riders) / most;
    scene.stroke(scene.course(from, to, via), full ? OVERLOADED : riders ? WITH_ROOM : "#a9b1ba", width);
  }
}

export function drawOver(scene, { strokes, marks, timeline, pins = [] } = {}) {
  const { context } = scene;
  drawStrokes(scene, strokes);
  drawMarks(scene, marks);
  if (timeline) drawTimeline(scene, timeline, scene.look.moment);
  onScreen(scene, pins).forEach(({ x, y }, index) => {
    context.beginPath();
    context.arc(x, y, 11, 0, 2 * Math.PI);
    Object.assign(context, { fillStyle: "#1c2733", strokeStyle: "#fff", lineWidth: 4 });
    context.stroke();
    context.fill();
    Object.assign(context, { fillStyle: "#fff", font: "700 14px sans-serif", textAlign: "center", textBaseline: "middle" });
    context.fillText("AB"[index], x, y + 1);
  });
}
