// One frame of the network: draws it on a canvas, and remembers what is where for the mouse.
import { drawLoads, drawOver, drawUnder } from "./overlay.js";
import { drawRules } from "./rules.js";
import { BIKE, INK, circle, diamond, fromSegment, house, lorry, ringed, square } from "./shapes.js";

const HALO = "#ffd54d";
const MOST_LANES = 4;
const CROWD = 450; // with more stops than this in view, the minor ones are only dots

// A feed's white or pale yellow line needs an outline to show on the map.
const OUTLINE = "#8a8f96";
const isPale = (colour) => [0.3, 0.59, 0.11].reduce((sum, share, at) => sum + share * parseInt(colour.slice(1 + 2 * at, 3 + 2 * at), 16), 0) > 215;

const hopsOf = (stops) => stops.slice(1).map((stop, index) => [`${stops[index]}\t${stop}`, [stops[index], stop]]);

export class Scene {
  // `look` holds: layers, selection, draft (a list of points), loads, overlay and its moment, faded (pale lines), and
  // quiet (a map that shows something else on top).
  constructor(context, city, frame, look) {
    Object.assign(this, { context, city, frame, look, places: [], strokes: [], targets: [], rules: [] });
    const { selection } = look;
    this.line = selection?.table === "lines" ? city.lines.get(selection.id) : null;
    this.stops = [...city.stops.values()].filter((stop) => this.inView(stop));
    this.crowded = this.stops.length > CROWD;
    this.size = Math.max(0.62, Math.min(1.5, 1 + (frame.zoom - 13) * 0.17));
  }

  at({ x, y }) {
    return { x: x * this.frame.scale - this.frame.left, y: y * this.frame.scale - this.frame.top };
  }

  inView(place) {
    const { x, y } = this.at(place);
    return x > -20 && y > -20 && x < this.frame.width + 20 && y < this.frame.height + 20;
  }

  draw() {
    const { look } = this;
    drawUnder(this, look.overlay);
    if (look.layers.lines) this.drawIdleLinks();
    if (look.layers.rules) drawRules(this);
    if (look.layers.loads && look.loads) drawLoads(this, look.loads);
    if (look.layers.lines) this.drawLines();
    if (this.line) this.drawChosenLine();
    if (look.draft) this.drawDraft();
    if (look.layers.bike_stations) for (const station of this.city.bike_stations.values()) this.drawStation(station);
    if (look.layers.stops) this.drawStops();
    if (look.layers.trucks) for (const truck of this.city.trucks.values()) this.drawTruck(truck);
    if (look.layers.depots) for (const depot of this.city.depots.values()) this.drawDepot(depot);
    drawOver(this, look.overlay);
    return this;
  }

  stroke(points, colour, width, dash = []) {
    const { context } = this;
    context.beginPath();
    for (const { x, y } of points) context.lineTo(x, y);
    context.setLineDash(dash);
    Object.assign(context, { strokeStyle: colour, lineWidth: width });
    context.stroke();
    context.setLineDash([]);
  }

  // The points between two stops on the screen, without those too close together to tell apart.
  course(from, to, via) {
    const [start, end] = [this.city.stops.get(from), this.city.stops.get(to)];
    if (!start || !end) return [];
    const points = [this.at(start)];
    for (const point of via) {
      const next = this.at(point);
      if (Math.abs(next.x - points.at(-1).x) + Math.abs(next.y - points.at(-1).y) > 3) points.push(next);
    }
    points.push(this.at(end));
    const { width, height } = this.frame;
    const outside = [(p) => p.x < 0, (p) => p.y < 0, (p) => p.x > width, (p) => p.y > height];
    return outside.some((beyond) => points.every(beyond)) ? [] : points;
  }

  // Links show by themselves where there are no lines, as in a data set for line planning.
  drawIdleLinks() {
    if (this.city.lines.size && !this.look.layers.links) return;
    for (const { from_stop, to_stop, points } of this.city.links.values()) {
      this.stroke(this.course(from_stop, to_stop, points), "#a9b1ba", 2 * this.size);
    }
  }

  drawLines() {
    const width = (this.crowded ? 2.4 : 3.2) * this.size;
    const paths = new Map();
    for (const { from, to, via, lanes } of this.city.stretches.values()) {
      const course = this.course(from, to, via);
      if (!course.length) continue;
      const gap = width * Math.min(1, MOST_LANES / lanes.size);
      [...lanes].forEach(([colour, lines], lane) => {
        const points = lanes.size > 1 ? beside(course, (lane - (lanes.size - 1) / 2) * gap) : course;
        if (!paths.has(colour)) paths.set(colour, new Path2D());
        const path = paths.get(colour);
        points.forEach(({ x, y }, index) => (index ? path.lineTo(x, y) : path.moveTo(x, y)));
        this.strokes.push({ points, lines, between: [from, to] });
      });
    }
    Object.assign(this.context, { globalAlpha: this.look.layers.loads && this.look.loads ? 0 : this.line || this.look.faded ? 0.3 : 1 });
    for (const [colour, path] of paths) {
      if (isPale(colour)) Object.assign(this.context, { strokeStyle: OUTLINE, lineWidth: width + 1.5 }).stroke(path);
      Object.assign(this.context, { strokeStyle: colour, lineWidth: width }).stroke(path);
    }
    this.context.globalAlpha = 1;
  }

  drawChosenLine() {
    const { line } = this;
    const hops = new Map(line.patterns.flatMap(({ stops }) => hopsOf(stops)));
    const courses = [...hops.values()].map(([from, stop]) => {
      const points = this.course(from, stop, this.city.via(from, stop));
      this.strokes.unshift({ points, lines: new Set([line]), between: [from, stop] });
      return points;
    });
    for (const [, [from, to]] of hopsOf(this.look.pattern ?? [])) this.stroke(this.course(from, to, this.city.via(from, to)), HALO, 17 * this.size);
    for (const points of courses) this.stroke(points, isPale(line.colour) ? OUTLINE : "#fff", 9 * this.size);
    for (const points of courses) this.stroke(points, line.colour, 5.5 * this.size);
    if (!line.inbound.length) for (const points of courses) this.drawArrow(points);
  }

  drawDraft() {
    const points = this.look.draft.map((point) => this.at(point));
    this.stroke(points, INK, 3, [2, 7]);
    for (const point of points) this.stroke([point, { ...point, x: point.x + 0.1 }], HALO, 16);
  }

  drawArrow(points) {
    const middle = points.length >> 1;
    if (!middle || Math.hypot(points[0].x - points.at(-1).x, points[0].y - points.at(-1).y) < 28) return;
    const [a, b] = [points[middle - 1], points[middle]];
    const [tip, angle] = [{ x: (a.x + b.x) / 2, y: (a.y + b.y) / 2 }, Math.atan2(b.y - a.y, b.x - a.x)];
    const wing = (turn) => ({ x: tip.x - 8 * Math.cos(angle + turn), y: tip.y - 8 * Math.sin(angle + turn) });
    this.stroke([wing(0.7), tip, wing(-0.7)], INK, 2);
  }

  // Draw a shape that can be picked. `outline` traces it around the origin at the given radius.
  mark(table, row, radius, outline, fill, stroke, width) {
    const { context, look } = this;
    const { x, y } = this.at(row);
    const chosen = look.selection?.table === table && look.selection.id === row.id;
    if (chosen) {
      context.beginPath();
      circle(context, x, y, radius + 7);
      context.fillStyle = HALO;
      context.fill();
    }
    context.beginPath();
    outline(context, x, y, radius);
    context.fillStyle = fill;
    context.fill();
    if (width) {
      Object.assign(context, { strokeStyle: stroke, lineWidth: width });
      context.stroke();
    }
    // A dot in a crowd can be clicked but not dragged, or it would catch every attempt to move the map.
    this.places.push({ table, id: row.id, row, x, y, radius, chosen, movable: chosen || width > 0 });
  }

  // A stop's importance: 40 for being on the chosen line, 20 for a hub, 8 for a terminus, and up to 7 for its lines.
  rank(stop) {
    const lines = this.city.linesAt.get(stop.id);
    const onChosenLine = this.line && lines?.has(this.line);
    return 40 * Boolean(onChosenLine) + 20 * stop.hub + 8 * this.city.termini.has(stop.id) + Math.min(7, lines?.size ?? 7);
  }

  drawStops() {
    const ranked = this.stops.map((stop) => [this.rank(stop), stop]).sort((a, b) => a[0] - b[0]);
    for (const [rank, stop] of ranked) {
      const [terminus, served] = [this.city.termini.has(stop.id), this.city.linesAt.has(stop.id)];
      const edge = this.line && rank < 40 ? "#98a2ad" : INK;
      const size = this.size * (this.look.quiet ? 0.75 : 1);
      if (stop.hub) this.mark("stops", stop, 7 * size, ringed, "#fff", edge, 2 * size);
      else if (terminus) this.mark("stops", stop, (this.crowded ? 3.6 : 4.4) * size, square, "#fff", edge, 2 * size);
      else if (this.crowded && rank < 40 && served) this.drawBead(stop);
      else this.mark("stops", stop, (served ? 3.4 : 4.2) * size, circle, served ? "#fff" : "#cfd6dd", edge, 1.4 * size);
    }
  }

  drawBead(stop) {
    const [line] = this.city.linesAt.get(stop.id);
    if (!this.look.quiet) this.mark("stops", stop, 2.3 * this.size, circle, this.line ? "#b8c0c8" : line.colour, null, 0);
  }

  drawStation(station) {
    if (!this.inView(station)) return;
    const [fill, edge] = { existing: [BIKE, "#fff"], candidate: ["#fff", BIKE], closed: ["#a9b1ba", "#fff"] }[station.status];
    this.mark("bike_stations", station, 5.4 * this.size, diamond, fill, edge, 1.3);
  }

  drawTruck(truck) {
    if (this.inView(truck)) this.mark("trucks", truck, 8 * Math.max(1, this.size), lorry, "#4b3f91", "#fff", 1.2);
  }

  drawDepot(depot) {
    if (this.inView(depot)) this.mark("depots", depot, 8 * Math.max(1, this.size), house, "#7a4a12", "#fff", 1.2);
  }

  placeAt({ x, y }, { reach = 5, only } = {}) {
    let [best, least] = [null, Infinity];
    for (const place of this.places) {
      const distance = Math.hypot(place.x - x, place.y - y);
      // The selection can be grabbed even where another stop lies on top of it.
      if (place.chosen && !only && distance <= place.radius + 2) return place;
      if (distance <= Math.min(least, place.radius + reach) && (!only || place.table === only)) [best, least] = [place, distance];
    }
    return best;
  }

  ruleAt(point) {
    const near = ({ points, reach }) => points.slice(1).some((end, index) => fromSegment(point, points[index], end) <= reach);
    return this.rules.findLast(near)?.rule;
  }

  lineAt(point) {
    let [best, least] = [null, 6];
    for (const stroke of this.strokes) {
      for (let index = 1; index < stroke.points.length; index++) {
        const distance = fromSegment(point, stroke.points[index - 1], stroke.points[index]);
        if (distance < least - 0.01) [best, least] = [stroke, distance];
      }
    }
    return best && { line: best.lines.values().next().value, between: best.between };
  }
}

// The same course, moved sideways.
function beside(points, distance) {
  return points.map((point, index) => {
    const [before, after] = [points[index - 1] ?? point, points[index + 1] ?? point];
    const scale = distance / (Math.hypot(after.x - before.x, after.y - before.y) || 1);
    return { x: point.x - (after.y - before.y) * scale, y: point.y + (after.x - before.x) * scale };
  });
}
