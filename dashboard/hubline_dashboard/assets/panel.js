// The side panel: the selection's details, the line being drawn, or the list of lines.
import { endsAt } from "./city.js";
import { count, el, number } from "./dom.js";
import { button, choice, field, numberInput, row, swatch, textInput, tick, turnaround } from "./fields.js";
import { lineListFigures } from "./live-figures.js";
import { depotDetails } from "./panel-depot.js";
import { lineDetails } from "./panel-line.js";
import { ruleDetails, ruleTool } from "./rules.js";

const NOUNS = { stops: "Stop", lines: "Line", bike_stations: "Bike station", trucks: "Truck", depots: "Depot", rules: "Timetable rule" };
const DETAILS = { stops: stopDetails, lines: lineDetails, bike_stations: stationDetails, trucks: truckDetails, depots: depotDetails, rules: ruleDetails };
const SYMBOLS = { hub: "Hub", terminus: "Terminus", stop: "Stop", existing: "Bike station", candidate: "Candidate", closed: "Closed", depot: "Depot" };

export function panel(editor) {
  if (editor.tools.name === "draw") return draft(editor);
  if (editor.tools.name === "rules") return ruleTool(editor);
  const item = editor.selected();
  if (!item) return overview(editor);
  const { table, id } = editor.look.selection;
  const save = (name) => (value) => editor.edit({ op: "change", table, id, values: { [name]: value } });
  const close = () => {
    editor.tools.use("select");
    editor.select(null);
  };
  return el(
    "div",
    { "data-key": `${table} ${id}`, "data-table": table },
    el(
      "header",
      {},
      el("h3", {}, NOUNS[table]),
      button("Delete", () => editor.askToDelete(), { class: "hl-plain" }),
      button("×", close, { class: "hl-plain", "aria-label": "Close" }),
    ),
    el("div", {}, editor.deletion && confirmation(editor, item)),
    table !== "rules" && field("Name", textInput(item.name, save("name"))),
    DETAILS[table](editor, item, save),
  );
}

function confirmation(editor, item) {
  const { edit, effects, seen } = editor.deletion;
  const keep = () => {
    editor.deletion = null;
    editor.refresh();
  };
  return el(
    "div.hl-confirm",
    { role: "alertdialog" },
    el("b", {}, `Delete ${item.name}?`),
    el("ul", {}, effects.map((effect) => el("li", {}, effect))),
    row(button("Yes, delete", () => editor.edit(edit, seen), { class: "hl-primary" }), button("Keep", keep)),
  );
}

function lineButton(editor, line, goTo) {
  const facts = el("small", {}, line.in_window ? `${number(line.headway_min, 1)} min` : "–");
  const onclick = () => {
    editor.tools.use("select");
    editor.select("lines", line.id, { goTo });
  };
  return el("button.hl-item", { onclick, title: line.name }, swatch(line), el("span", {}, line.name), facts, lineListFigures(editor, line));
}

function overview(editor) {
  const { sortedLines } = editor.city;
  const symbol = ([kind, name]) => el("span", {}, el(`i.hl-symbol.hl-${kind}`), name);
  return el(
    "div",
    { "data-key": "overview" },
    el("p.hl-note", {}, "Click anything on the map to edit it, and drag it to move it. Click a terminus to set its turnaround."),
    el("div.hl-symbols", {}, Object.entries(SYMBOLS).map(symbol)),
    el("div.hl-item.hl-columns", {}, el("span", {}, count(sortedLines.length, "line")), el("small", { title: "In the window" }, "every"), el("small", { title: "At the peak of the day" }, "vehicles"), el("small", { title: "Cost a year" }, "a year")),
    sortedLines.map((line) => lineButton(editor, line, true)),
  );
}

function draft({ tools, city }) {
  return el(
    "div",
    { "data-key": "draft" },
    el("header", {}, el("h3", {}, "New line")),
    field("Mode", choice(tools.mode, [...city.modes.keys()].sort(), (mode) => (tools.mode = mode))),
    tick("Call at the stops along the way", tools.stopsOnTheWay, (on) => (tools.stopsOnTheWay = on)),
    row(
      button("Finish line", () => tools.finishLine(), { class: "hl-primary", disabled: tools.stops.length < 2 }),
      button("Back", () => tools.takeBackStop(), { disabled: !tools.stops.length }),
      button("Cancel", () => tools.use("select")),
    ),
    el("p.hl-note", {}, "It runs both ways, or as a loop if it ends where it starts."),
    el("ol", {}, tools.stops.map((stop) => el("li", {}, stop.name))),
  );
}

function stopDetails(editor, stop, save) {
  const lines = [...(editor.city.linesAt.get(stop.id) ?? [])];
  const turns = lines.flatMap((line) => endsAt(line, stop.id).map((end) => turnaround(editor, line, end, [swatch(line), el("b", {}, line.name)])));
  return [
    row(field("Time to change (min)", numberInput(stop.transfer_min, save("transfer_min"), { placeholder: "default" })), tick("Hub", stop.hub, save("hub"))),
    el("div", {}, turns.length > 0 && el("h4", {}, "Turnarounds here"), turns),
    el("h4", {}, lines.length ? "Lines that call here" : "No line calls here"),
    lines.map((line) => lineButton(editor, line, false)),
  ];
}

function stationDetails(editor, station, save) {
  const unknown = { placeholder: "unknown" };
  return [
    row(
      field("Status", choice(station.status, ["existing", "candidate", "closed"], save("status"))),
      field("Pinned for siting", choice(station.pinned, ["no", "open", "shut"], save("pinned"))),
    ),
    row(field("Docks", numberInput(station.docks, save("docks"), unknown)), field("Bikes", numberInput(station.bikes, save("bikes"), unknown))),
  ];
}

function truckDetails(editor, truck, save) {
  return row(field("Capacity (bikes)", numberInput(truck.capacity, save("capacity"))), field("Bikes on board", numberInput(truck.load, save("load"))));
}
