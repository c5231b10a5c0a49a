// A plan's marks and strokes, as `hubline.views.overlay` describes them, and finding the one under the mouse.
import { project } from "./city.js";
import { INK, circle, diamond, fromSegment } from "./shapes.js";

export const onScreen = (scene, points) => points.map(([lon, lat]) => scene.at(project(lon, lat)));

export function drawStrokes(scene, strokes = []) {
  for (const stroke of strokes) {
    const points = onScreen(scene, stroke.points);
    scene.stroke(points, stroke.colour, stroke.width, stroke.dashes);
    if (stroke.arrow) scene.drawArrow(points);
    if (stroke.tip) scene.targets.push({ ...stroke, points });
  }
}

export function drawMarks(scene, marks = []) {
  const { context } = scene;
  for (const mark of marks) {
    const [{ x, y }] = onScreen(scene, [mark.point]);
    const radius = mark.radius * Math.max(0.85, scene.size);
    context.beginPath();
    (mark.shape === "diamond" ? diamond : circle)(context, x, y, radius);
    Object.assign(context, { fillStyle: mark.fill, strokeStyle: mark.edge, lineWidth: mark.edge === "#ffffff" ? 1 : 1.5 });
    context.fill();
    context.stroke();
    const arm = radius / 3;
    if (mark.sign === "dot") scene.stroke([{ x, y }, { x: x + 0.1, y }], INK, 2 * arm);
    if (mark.sign === "cross") for (const side of [arm, -arm]) scene.stroke([{ x: x - arm, y: y - side }, { x: x + arm, y: y + side }], INK, 2);
    scene.targets.push({ ...mark, x, y, radius });
  }
}

// Marks come before strokes, and of either the nearest wins.
export function targetAt(scene, point) {
  let [best, least] = [null, Infinity];
  for (const target of scene.targets) {
    const { points } = target;
    const apart = points
      ? Math.min(...points.slice(1).map((end, index) => fromSegment(point, points[index], end)))
      : Math.hypot(target.x - point.x, target.y - point.y);
    const rank = apart + (points ? 100 : 0);
    if (apart <= (points ? target.width / 2 : target.radius) + 4 && rank <= least) [best, least] = [target, rank];
  }
  return best;
}
