// Timetable rules: making one from clicks on stops, their side panels, and how they show on the map.
import { directionsOf } from "./city.js";
import { count, el, newId } from "./dom.js";
import { button, field, numberInput, row, textInput, tick } from "./fields.js";
import { onScreen } from "./marks.js";
import { circle } from "./shapes.js";

const [KEPT, BROKEN, CHOSEN] = ["#8e7cc3", "#e69f00", "#ffd54d"];
// Each kind's name, what to click, its usual minutes, and their label.
const KINDS = {
  headway: ["Minimum headway", "Click the two ends of the shared track.", 2, "At least apart (min)"],
  single_track: ["Single track", "Click the two stops where vehicles can pass each other.", 0, "Margin (min)"],
  spacing: ["Even spacing", "Click the two ends of the trunk that the lines share.", 1, "Give or take (min)"],
  departure: ["Fixed departure", "Click the stop from which a line must leave at a set time.", 0, "Give or take (min)"],
  connection: ["Guaranteed connection", "Click the stop where riders change.", 3, "Longest wait (min)"],
};
const BESIDE_METRES = 200;
const SECTIONS = ["headway", "single_track", "spacing"];

export const ruleHint = ({ options, stops }) => (stops.length ? `From ${stops[0].name}: click the other end.` : KINDS[options.kind][1]);

// A stop and those across the way from it, the nearest first. Many feeds have one for each direction.
function beside(city, id) {
  const own = L.latLng(city.stops.get(id).lat, city.stops.get(id).lon);
  const stops = [...city.stops.values()].map((stop) => ({ id: stop.id, metres: stop.id === id ? -1 : own.distanceTo([stop.lat, stop.lon]) }));
  return stops.filter(({ metres }) => metres <= BESIDE_METRES).sort((a, b) => a.metres - b.metres).map((stop) => stop.id);
}

const linesAt = (city, stops) => new Set(stops.flatMap((stop) => [...(city.linesAt.get(stop) ?? [])]));

// The directions of lines that leave there, or that arrive, each with its nearest stop.
function services(city, id, leaving) {
  const stops = beside(city, id);
  return [...linesAt(city, stops)].flatMap((line) =>
    directionsOf(line).flatMap((direction) => {
      const calls = line.patterns.filter((own) => own.direction === direction).flatMap((own) => (leaving ? own.stops.slice(0, -1) : own.stops.slice(1)));
      const stop = stops.find((stop) => calls.includes(stop));
      const end = city.stops.get(line[direction].at(leaving ? -1 : 0).stop).name;
      return stop ? [{ line, direction, stop, label: `${line.name} ${leaving ? "to" : "from"} ${end}` }] : [];
    }),
  );
}

function add(editor, values) {
  const id = newId("rule");
  editor.edit({ op: "add", table: "rules", values: { id, ...values } });
  editor.tools.use("select");
  editor.select("rules", id);
}

export function clickForRule(editor, stop) {
  const { tools, city } = editor;
  const { kind } = tools.options;
  const values = { kind, minutes: KINDS[kind][2], stop: stop.id };
  const refuse = (problem) => void (editor.error = problem);
  if (SECTIONS.includes(kind)) {
    const [start] = tools.stops;
    if (start && start.id !== stop.id) {
      const [here, there] = [start, stop].map(({ id }) => linesAt(city, beside(city, id)));
      const joined = [...here].some((line) => there.has(line));
      if (!joined) return refuse(`No line runs between ${start.name} and ${stop.name}. Click another stop, or press Esc.`);
      return add(editor, { ...values, stop: start.id, to_stop: stop.id });
    }
    tools.stops = editor.look.draft = [stop];
  } else if (kind === "departure") {
    const [first] = services(city, stop.id, true);
    if (!first) return refuse(`No line leaves from ${stop.name}.`);
    const calls = first.line[first.direction];
    const before = calls.slice(1, calls.findIndex((call) => call.stop === first.stop) + 1);
    const time = before.reduce((sum, call) => sum + call.run_min + call.dwell_min + call.hold_min, first.line.directions[first.direction].minute);
    add(editor, { ...values, stop: first.stop, line: first.line.id, direction: first.direction, time: Math.floor(time + 1e-6) });
  } else {
    const pairs = services(city, stop.id, false).flatMap((off) => services(city, stop.id, true).map((on) => [off, on]));
    const [off, on] = pairs.find(([off, on]) => off.line !== on.line) ?? [];
    if (!off) return refuse(`A connection needs two lines, and ${stop.name} has no such pair.`);
    add(editor, { ...values, stop: off.stop, line: off.line.id, direction: off.direction, to_stop: on.stop, to_line: on.line.id, to_direction: on.direction });
  }
}

export function ruleTool(editor) {
  const { tools, city, figures } = editor;
  const rules = [...city.rules.values()].sort((a, b) => a.name.localeCompare(b.name));
  const show = (rule) => {
    tools.use("select");
    editor.select("rules", rule.id, { goTo: true });
  };
  const limit = rules.find(({ kind }) => kind === "fleet");
  const kind = ([name, [label]]) => button(label, () => tools.use("rules", { kind: name }), { "aria-pressed": String(tools.options.kind === name) });
  const item = (rule) => el("button.hl-item.hl-wraps", { onclick: () => show(rule) }, el("i.hl-swatch", { style: `background: ${rule.warnings.length ? BROKEN : KEPT}` }), el("span", {}, rule.words));
  return el(
    "div",
    { "data-key": "rules" },
    el("header", {}, el("h3", {}, "Timetable rules"), button("×", () => tools.use("select"), { class: "hl-plain", "aria-label": "Close" })),
    el("p.hl-note", {}, "Choose a kind, then click the map. The timetable planner keeps every rule."),
    el("div.hl-kinds", {}, Object.entries(KINDS).map(kind), button("Fleet limit", () => (limit ? show(limit) : add(editor, { kind: "fleet", vehicles: figures.answer.window_vehicles })), { disabled: !limit && !figures.isCurrent })),
    el("h4", {}, count(rules.length, "rule")),
    rules.some((rule) => rule.warnings.length) && el("p.hl-note", {}, "Orange: not kept by the present timetable, or without effect."),
    rules.map(item),
  );
}

export function ruleDetails(editor, rule, save) {
  const service = (label, leaving, prefix = "") => {
    const [stop, line, direction] = ["stop", "line", "direction"].map((name) => prefix + name);
    const stops = { stop: rule.stop, ...(rule.kind === "connection" && { to_stop: rule.to_stop ?? rule.stop }) };
    const offered = services(editor.city, stops[stop], leaving);
    const onchange = ({ target }) => {
      const chosen = offered[target.value];
      editor.edit({ op: "change", table: "rules", id: rule.id, values: { ...stops, [stop]: chosen.stop, [line]: chosen.line.id, [direction]: chosen.direction } });
    };
    const value = String(offered.findIndex((each) => each.line.id === rule[line] && each.direction === rule[direction]));
    return field(label, el("select", { value, onchange }, offered.map((each, index) => el("option", { value: index }, each.label))));
  };
  const minutes = rule.kind !== "fleet" && field(KINDS[rule.kind][3], numberInput(rule.minutes, save("minutes")));
  const bothWays = tick("Both ways", rule.both_ways, save("both_ways"));
  const fields = {
    headway: () => [row(minutes, bothWays), tick("Vehicles may overtake between stops", rule.overtaking, save("overtaking"))],
    single_track: () => minutes,
    spacing: () => row(minutes, bothWays),
    departure: () => [service("Line", true), row(field("Leaves at", textInput(rule.clock, save("time"))), minutes)],
    connection: () => [
      service("Riders arrive on", false),
      service("And go on with", true, "to_"),
      minutes,
    ],
    fleet: () => field("Vehicles, at most", numberInput(rule.vehicles, save("vehicles"))),
  };
  return [
    el("p.hl-summary", {}, rule.words),
    el("p.hl-note", { hidden: !rule.users }, rule.users ?? ""),
    el("div", {}, fields[rule.kind]()),
    el("div", {}, rule.warnings.map((warning) => el("p.hl-notice.hl-warning", {}, warning))),
  ];
}

// A band beneath a section, or a ring around a stop. Either can be clicked where nothing lies on top.
export function drawRules(scene) {
  const { context, look, size } = scene;
  for (const rule of scene.city.rules.values()) {
    const points = onScreen(scene, rule.points);
    const chosen = look.selection?.table === "rules" && look.selection.id === rule.id;
    const colour = chosen ? CHOSEN : `${rule.warnings.length ? BROKEN : KEPT}88`;
    if (points.length > 1) scene.stroke(points, colour, 20 * size, rule.kind === "single_track" ? [] : [1, 14 * size]);
    else if (points.length) {
      context.beginPath();
      circle(context, points[0].x, points[0].y, 15 * size);
      context.fillStyle = colour;
      context.fill();
    }
    if (points.length) scene.rules.push({ rule, points: points.length > 1 ? points : [points[0], points[0]], reach: (points.length > 1 ? 10 : 15) * size });
  }
}
