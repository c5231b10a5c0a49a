// The parts of a line's panel that concern its directions and its stopping patterns.
import { directionsOf } from "./city.js";
import { count, el } from "./dom.js";
import { button } from "./fields.js";
import { ICONS, iconButton } from "./inputs.js";
import { patternEnds, patternLetter } from "./line-words.js";

/** @import { Editor } from "./editor.js" */
/** @import { Line } from "./payload.js" */

/**
 * A button for each direction, named after where it usually ends.
 * @param {Editor} editor
 * @param {Line} line
 */
export function directionTabs(editor, line) {
  const tabs = directionsOf(line).map((direction) => {
    const calls = line[direction];
    const label = `To ${editor.city.stops.get(calls[calls.length - 1].stop)?.name}`;
    const choose = () => {
      editor.direction = direction;
      editor.refresh();
    };
    return button(label, choose, { title: label, "aria-pressed": String(direction === editor.day.direction) });
  });
  return el("div.hl-row.hl-tabs", {}, tabs);
}

/**
 * The patterns of the direction on show, each with its place among all of the line's.
 * @param {Editor} editor
 * @param {Line} line
 */
export function patternsOnShow(editor, line) {
  const numbered = line.patterns.map((pattern, index) => ({ ...pattern, index }));
  return numbered.filter(({ direction }) => direction === editor.day.direction);
}

/**
 * The direction's patterns, if it has several, with those that run on the day first. A click marks one on the map.
 * @param {Editor} editor
 * @param {Line} line
 */
export function patternList(editor, line) {
  const { day, city, state } = editor;
  const patterns = patternsOnShow(editor, line);
  if (patterns.length < 2) return el("div");
  const dayName = state.day_types.find(({ id }) => id === day.dayType)?.name;
  /** @param {{ index: number }} pattern */
  const isIdle = ({ index }) => Number(day.answer?.pattern_trips[index] === 0);
  patterns.sort((a, b) => isIdle(a) - isIdle(b));
  const items = patterns.map(({ stops, index }) => {
    const isMarked = day.pattern === index;
    const onclick = () => {
      day.pattern = isMarked ? null : index;
      editor.refresh();
    };
    const trips = day.answer?.pattern_trips[index];
    const facts = [count(stops.length, "stop"), trips !== undefined && `, ${count(trips, "trip")} on ${dayName}`];
    return el(
      "button.hl-item.hl-pattern",
      { onclick, title: patternEnds(city, stops), "aria-pressed": String(isMarked) },
      el("b.hl-letter", {}, patternLetter(index)),
      el("span", {}, patternEnds(city, stops), el("small", {}, facts)),
    );
  });
  return el("div.hl-patterns", {}, items);
}

/**
 * The direction's stops that its usual trip does not serve, each with the patterns that do.
 * @param {Editor} editor
 * @param {Line} line
 */
export function branchStops(editor, line) {
  const usual = new Set(line[editor.day.direction].map(({ stop }) => stop));
  const patterns = patternsOnShow(editor, line);
  const others = new Set(patterns.flatMap(({ stops }) => stops).filter((stop) => !usual.has(stop)));
  const rows = [...others].map((stop) => {
    const name = editor.city.stops.get(stop)?.name;
    const letters = patterns.filter(({ stops }) => stops.includes(stop)).map(({ index }) => patternLetter(index));
    return el(
      "div.hl-call.hl-branch-call",
      { "data-key": stop, style: `--line: ${line.colour}` },
      el("span", { title: name }, name),
      el("small", { title: "The patterns that call here" }, letters.join(" ")),
      iconButton(`Remove ${name}`, ICONS.remove, () => editor.edit({ op: "remove_stop", line: line.id, stop })),
    );
  });
  return el("div", {}, rows.length > 0 && el("h4", {}, "Stops of other patterns"), rows);
}
