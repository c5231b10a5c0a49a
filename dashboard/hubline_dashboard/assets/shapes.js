// Outlines and colours that the network and its overlays share.
export const INK = "#1c2733";
export const BIKE = "#00785a";

export const circle = (context, x, y, r) => context.arc(x, y, r, 0, 2 * Math.PI);
export const square = (context, x, y, r) => context.rect(x - r, y - r, 2 * r, 2 * r);
const polygon = (corners) => (context, x, y, r) => {
  for (const [dx, dy] of corners) context.lineTo(x + dx * r, y + dy * r);
  context.closePath();
};
export const diamond = polygon([[0, -1], [1, 0], [0, 1], [-1, 0]]);
export const house = polygon([[0, -1], [1.1, -0.2], [1.1, 0.9], [0.45, 0.9], [0.45, 0.1], [-0.45, 0.1], [-0.45, 0.9], [-1.1, 0.9], [-1.1, -0.2]]);

export function ringed(context, x, y, r) {
  circle(context, x, y, r);
  context.moveTo(x + r / 5, y);
  circle(context, x, y, r / 5);
}

export function lorry(context, x, y, r) {
  polygon([[-1, -0.7], [0.3, -0.7], [0.3, -0.3], [0.75, -0.3], [1.05, 0.1], [1.05, 0.5], [-1, 0.5]])(context, x, y, r);
  for (const wheel of [-0.5, 0.55]) {
    context.moveTo(x + (wheel + 0.28) * r, y + 0.55 * r);
    circle(context, x + wheel * r, y + 0.55 * r, 0.28 * r);
  }
}

export function fromSegment(point, a, b) {
  const [dx, dy] = [b.x - a.x, b.y - a.y];
  const along = Math.max(0, Math.min(1, ((point.x - a.x) * dx + (point.y - a.y) * dy) / (dx * dx + dy * dy || 1)));
  return Math.hypot(point.x - a.x - along * dx, point.y - a.y - along * dy);
}
