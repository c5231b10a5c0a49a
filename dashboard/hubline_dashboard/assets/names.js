// Names on the map: the most important first, and each only where it covers no other.
import { BIKE, INK } from "./shapes.js";

const FONT = '"Source Sans", sans-serif';
const CHOSEN = 99;
// Stops of one name that are this close, such as the two sides of a street, share a label.
const TWINS_PX = 40;
const overlap = (a, b) => a[0] < b[2] && b[0] < a[2] && a[1] < b[3] && b[1] < a[3];
const shortened = (name) => (name.length > 30 ? `${name.slice(0, 29)}…` : name);

export function drawNames(context, scene) {
  const { frame, line, places, look } = scene;
  const landmarks = places.filter(({ row, table }) => row.hub || table === "trucks" || table === "depots");
  const taken = landmarks.map(({ x, y }) => [x - 7, y - 7, x + 7, y + 7]);

  const air = scene.crowded ? 12 : 0;

  // Each spot is x, y, and the share of the text that lies to its left.
  function write(text, spots, font, colour) {
    context.font = `${font} ${FONT}`;
    const width = context.measureText(text).width;
    for (const [x, y, anchor] of spots) {
      const box = [x - anchor * width - 2, y - 8, x + (1 - anchor) * width + 2, y + 8];
      if (box[0] < 0 || box[2] > frame.width || taken.some((other) => overlap(box, other))) continue;
      taken.push([box[0] - air, box[1] - air, box[2] + air, box[3] + air]);
      Object.assign(context, { textBaseline: "middle", strokeStyle: "#ffffffd8", lineWidth: 3, fillStyle: colour });
      context.strokeText(text, box[0] + 2, y);
      return context.fillText(text, box[0] + 2, y);
    }
  }

  for (const { x, y, radius, name } of scene.targets.filter(({ name }) => name)) {
    const gap = radius + 4;
    taken.push([x - radius, y - radius, x + radius, y + radius]);
    write(shortened(name), [[x + gap, y, 0], [x - gap, y, 1], [x, y - gap - 6, 0.5], [x, y + gap + 6, 0.5]], "600 12px", INK);
  }
  if (look.faded && scene.targets.length && frame.zoom < 14) return;

  const rankOf = ({ chosen, table, row }) => (chosen ? CHOSEN : table === "stops" ? scene.rank(row) : table === "depots" ? 8 : -1);
  const leastRank = line ? 40 : frame.zoom >= 15 ? -1 : scene.stops.length < 70 ? 0 : 8;
  const named = places
    .map((place) => ({ ...place, rank: rankOf(place) }))
    .filter(({ rank }) => rank >= leastRank)
    .sort((a, b) => b.rank - a.rank)
    .slice(0, (scene.crowded || look.quiet) && !line && frame.zoom < 14 ? 22 : 150);
  for (const [index, { x, y, radius, row, rank, table }] of named.entries()) {
    if (named.slice(0, index).some((other) => other.row.name === row.name && Math.hypot(other.x - x, other.y - y) < TWINS_PX)) continue;
    const gap = radius + (look.quiet ? 9 : 6);
    const spots = [[x + gap, y, 0], [x - gap, y, 1], [x, y - gap - 6, 0.5], [x, y + gap + 6, 0.5]];
    write(shortened(row.name), spots, row.hub || rank === CHOSEN ? "700 12.5px" : "500 12px", table === "stops" || table === "depots" ? INK : BIKE);
  }

  if (frame.zoom < 12.5 || look.quiet) return;
  const stopNames = new Set(named.map(({ row }) => row.name));
  for (const label of scene.city.labels.filter(({ name }) => !stopNames.has(name))) {
    const { x, y } = scene.at(label);
    const spots = [0, -20, 20].map((shift) => [x, y + shift, 0.5]);
    if (label.kind === "town") write(label.name.toUpperCase(), spots, "600 10.5px", "#8a8578");
    else write(label.name, spots, "italic 11.5px", "#5b8253");
  }
}
