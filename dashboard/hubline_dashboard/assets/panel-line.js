// The side panel for a line: its service, its turnarounds, and each direction's stops and times.
import { clock } from "./clock.js";
import { el, icon, number } from "./dom.js";
import { button, choice, field, numberInput, row, textInput, tick, turnaround } from "./fields.js";
import { lineFigures } from "./live-figures.js";
import { branchStops, directionTabs, patternList } from "./panel-patterns.js";
import { serviceDetails } from "./panel-service.js";

export function lineDetails(editor, line, save) {
  const { city, tools } = editor;
  const edit = (op, values) => editor.edit({ op, line: line.id, ...values });
  const stopName = (call) => city.stops.get(call.stop).name;
  const tool = (label, title, name, end) => {
    const active = tools.name === name && tools.options.end === end;
    return button(label, () => (active ? tools.use("select") : tools.use(name, { end })), { title, "aria-pressed": String(active) });
  };
  const [first, last] = [stopName(line.outbound[0]), stopName(line.outbound.at(-1))];
  const { start, end } = editor.state.window;
  const headway = line.timetabled ? `Headway ${clock(start)}–${clock(end)}` : "Headway (min)";
  const top = [
    el(
      "div.hl-row.hl-line-row",
      {},
      field("Mode", choice(line.mode, [...city.modes.keys()].sort(), save("mode"))),
      field(headway, numberInput(line.in_window ? line.headway_min : null, save("headway_min"), { placeholder: "no trip" })),
      field("Colour", textInput(line.colour, save("colour"), { type: "color" })),
    ),
    lineFigures(editor, line),
    el("div", {}, line.warnings.map((warning) => el("p.hl-notice.hl-warning", {}, warning))),
    editor.day.sectionTabs(),
  ];
  if (editor.day.section === "service") return [top, serviceDetails(editor, line)];
  return [
    top,
    row(
      tool("Extend start", `Add stops before ${first}`, "extend", "start"),
      tool("Extend end", `Add stops after ${last}`, "extend", "end"),
      tool("Insert stop", "Add a stop along the way", "insert"),
    ),
    row(
      button("Reverse", () => edit("reverse_line")),
      tick("Runs both ways", line.inbound.length > 0, (both) => edit("set_two_way", { two_way: both })),
    ),
    el("h4", {}, "Stops and times"),
    directionDetails(editor, line, edit, save),
    el("h4", {}, "Turnarounds"),
    turnaround(editor, line, "start", el("b", {}, first)),
    line.inbound.length > 0 && turnaround(editor, line, "end", el("b", {}, last)),
  ];
}

function directionDetails(editor, line, edit, save) {
  const direction = line.inbound.length ? editor.direction : "outbound";
  const { trip_min, km, departs } = line.directions[direction];
  const setTrip = (minutes) => edit("set_trip_time", { direction, minutes });
  return el(
    "div",
    { "data-key": direction },
    directionTabs(editor, line),
    patternList(editor, line),
    line.timetabled && el("p.hl-note", {}, "The usual trip in the window. A new run or dwell time changes every trip by as much."),
    row(
      field("Trip time (min)", numberInput(trip_min, setTrip)),
      field("A departure at", textInput(departs, (text) => save(`${direction}_departs`)(text.trim() || null))),
    ),
    el("p.hl-note", {}, `${number(km, 1)} km`, trip_min > 0 && `, ${number((60 * km) / trip_min)} km/h`),
    el("div.hl-call.hl-columns", {}, el("span", {}, "Stop"), el("small", {}, "run"), el("small", {}, "dwell")),
    line[direction].map((_, index) => callRow(editor, line, direction, index, edit)),
    branchStops(editor, line),
  );
}

function callRow(editor, line, direction, index, edit) {
  const calls = line[direction];
  const { stop, hold_min } = calls[index];
  const { name } = editor.city.stops.get(stop);
  const [first, last] = [index === 0, index === calls.length - 1];
  const time = (key, label, shown) => {
    const save = (value) => edit("set_call_times", { direction, index, stop, values: { [key]: value } });
    return shown ? numberInput(calls[index][key], save, { "aria-label": `${label} ${name}` }) : el("small");
  };
  const action = (title, path, shown, onclick) =>
    shown ? el("button.hl-plain", { title, "aria-label": title, onclick }, icon(path)) : el("small");
  const [front, back] = direction === "outbound" ? ["start", "end"] : ["end", "start"];
  const held = hold_min > 0 && !first && !last && el("small", {}, ` holds ${hold_min} min`);
  return el(
    "div.hl-call",
    { "data-key": stop, style: `--line: ${line.colour}` },
    el("span", { title: name }, name, held),
    time("run_min", "Minutes to", !first),
    time("dwell_min", "Minutes at", !first && !last),
    action(`Start at ${name}`, "M4 4h12M10 8v8M6.5 12.5L10 16l3.5-3.5", !first && !last, () => edit("shorten_line", { stop, end: front })),
    action(`End at ${name}`, "M4 16h12M10 4v8M6.5 8.5L10 12l3.5-3.5", !first && !last, () => edit("shorten_line", { stop, end: back })),
    action(`Remove ${name}`, "M5 5l10 10M15 5L5 15", calls.length > 2, () => edit("remove_stop", { stop })),
  );
}
