// The tool buttons, the state of saving and the layer switches.
import { el, icon, memory } from "./dom.js";

const TOOLS = [
  ["select", "Select", "Select and drag", "M5 3v13l4-3.5 2.5 5 2-1-2.4-4.8L16 11z"],
  ["stops", "Stop", "Add stops", "M10 5a5 5 0 1 0 .01 0z"],
  ["draw", "Line", "Draw a line", "M3 15l5-8 5 6 4-8"],
  ["depots", "Depot", "Place depots", "M3 16V8l7-4 7 4v8h-4v-5H7v5z"],
  ["bike_stations", "Bike station", "Add bike stations", "M10 3l7 7-7 7-7-7z"],
  ["trucks", "Truck", "Place trucks", "M2 5h10v9H2zM12 8h3l3 3v3h-6M5 16h.1M14 16h.1"],
  ["rules", "Rule", "Timetable rules: single track, headways, connections and more", "M10 3a7 7 0 1 0 .01 0zM10 6v4l3 2"],
];
const STEPS = [
  ["undo", "Undo", "M7 4L3 8l4 4M3 8h9a4.5 4.5 0 0 1 0 9H9"],
  ["redo", "Redo", "M13 4l4 4-4 4M17 8H8a4.5 4.5 0 0 0 0 9h3"],
];
const LAYERS = { lines: "Lines", loads: "Loads (orange: overloaded)", links: "All links", stops: "Stops", depots: "Depots", bike_stations: "Bike stations", trucks: "Trucks", rules: "Rules", names: "Names" };

export function toolButtons(editor) {
  const { tools, state, link } = editor;
  return [
    TOOLS.map(([name, label, title, path]) =>
      el("button", { title, "aria-pressed": String(tools.name === name), onclick: () => tools.use(name) }, icon(path), label),
    ),
    el("span.hl-rule"),
    STEPS.map(([way, label, path]) => {
      const [title, disabled] = [state[way] ? `${label}: ${state[way]}` : label, !state[way] && !link.queue.length];
      return el("button", { title, disabled, "aria-label": label, onclick: () => editor.step(way) }, icon(path));
    }),
  ];
}

export function status({ link, drawer, city }) {
  const [pressed, disabled] = [String(drawer.view === "headways"), !city.lines.size];
  return [
    el("button", { disabled, "aria-pressed": pressed, onclick: () => drawer.toggle("headways") }, "Change many lines"),
    el("span.hl-saved", { role: "status" }, !link.queue.length ? "Saved" : link.trouble ? "Not saved" : "Saving…"),
  ];
}

export function layerSwitches(editor) {
  const { layers } = editor.look;
  const toggle = ([name, label]) => {
    const onchange = ({ target }) => {
      layers[name] = target.checked;
      memory.set("layers", layers);
      if (name === "loads") editor.riders.follow();
      editor.map.redraw();
    };
    return el("label", {}, el("input", { type: "checkbox", checked: layers[name], onchange }), label);
  };
  const offered = { ...LAYERS, ...(editor.map.tiles && { tiles: "Online map" }) };
  return [el("summary", {}, "Layers"), Object.entries(offered).map(toggle)];
}
