// The browser's copy of a scenario, with what drawing and picking need worked out once per change.
import { byName } from "./dom.js";
import { lineOf, takeInPlace } from "./line-rows.js";

export const PLACES = ["stops", "bike_stations", "trucks", "depots"];
const TABLES = [...PLACES, "lines", "links", "modes", "rules"];

// Web Mercator, with the world as the unit square.
export function project(lon, lat) {
  const sine = Math.sin((Math.max(-85, Math.min(85, lat)) * Math.PI) / 180);
  return { x: lon / 360 + 0.5, y: 0.5 - Math.log((1 + sine) / (1 - sine)) / (4 * Math.PI) };
}

export const directionsOf = (line) => (line.inbound.length ? ["outbound", "inbound"] : ["outbound"]);

// The ends of a line at which vehicles turn at this stop.
export function endsAt(line, stop) {
  const turns = (way, at) => line.patterns.some(({ direction, stops }) => direction === way && stops.at(at) === stop);
  const ends = [];
  if (turns("outbound", 0) || turns(directionsOf(line).at(-1), -1)) ends.push("start");
  if (line.inbound.length && (turns("outbound", -1) || turns("inbound", 0))) ends.push("end");
  return ends;
}

export class City {
  constructor() {
    for (const table of TABLES) this[table] = new Map();
    this.labels = [];
    this.index();
  }

  // `base` comes with a whole scenario. Without it, `tables` holds changed rows, and null for deleted ones.
  // Returns whether the map has to be drawn again.
  take({ tables, base, labels }) {
    if (!base && takeInPlace(this, tables)) return false;
    if (base) {
      for (const table of TABLES) this[table].clear();
      this.labels = labels.map((label) => ({ ...label, ...project(label.lon, label.lat) }));
    }
    for (const [table, rows] of Object.entries(tables)) {
      for (const [id, row] of Object.entries(rows)) this.put(table, id, row);
    }
    if (base || Object.keys(tables.lines).length || Object.keys(tables.links).length) this.index();
    return true;
  }

  put(table, id, row) {
    if (!row) return void this[table].delete(id);
    if (PLACES.includes(table)) row = { ...row, ...project(row.lon, row.lat) };
    if (table === "links") row.points = row.via.map(([lon, lat]) => project(lon, lat));
    if (table === "lines") row = lineOf(row);
    this[table].set(id, row);
  }

  via(from, to) {
    return this.links.get(`${from}\t${to}`)?.points ?? this.links.get(`${to}\t${from}`)?.points.toReversed() ?? [];
  }

  // A stretch is the way between two neighbouring stops, with the colours that run side by side on it.
  index() {
    this.sortedLines = [...this.lines.values()].sort(byName);
    this.linesAt = new Map();
    this.termini = new Set();
    this.stretches = new Map();
    for (const line of this.sortedLines) {
      for (const { stops } of line.patterns) {
        this.termini.add(stops[0]).add(stops.at(-1));
        stops.forEach((stop, index) => {
          if (!this.linesAt.has(stop)) this.linesAt.set(stop, new Set());
          this.linesAt.get(stop).add(line);
          if (index) this.addToStretch(line, stops[index - 1], stop);
        });
      }
    }
  }

  addToStretch(line, from, to) {
    const key = from < to ? `${from}\t${to}` : `${to}\t${from}`;
    if (!this.stretches.has(key)) this.stretches.set(key, { from, to, via: this.via(from, to), lanes: new Map() });
    const { lanes } = this.stretches.get(key);
    if (!lanes.has(line.colour)) lanes.set(line.colour, new Set());
    lanes.get(line.colour).add(line);
  }

  freeName(table, stem, others = []) {
    const names = new Set([...this[table].values(), ...others].map((row) => row.name));
    for (let n = 1; ; n++) if (!names.has(`${stem} ${n}`)) return `${stem} ${n}`;
  }
}
