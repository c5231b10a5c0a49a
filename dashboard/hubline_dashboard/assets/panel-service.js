// The half of a line's panel that shows its day: a strip of departures, and the time bands.
import { addForm, copyForm, splitForm } from "./band-forms.js";
import { clock, clockMinute } from "./clock.js";
import { departureStrip } from "./departure-strip.js";
import { count, el, number } from "./dom.js";
import { button, numberInput, row, textInput, tick } from "./fields.js";
import { attempt, ICONS, iconButton, Refusal, timeIn } from "./inputs.js";
import { patternEnds, patternLetter } from "./line-words.js";
import { directionTabs, patternsOnShow } from "./panel-patterns.js";

/** @import { BandForm } from "./band-forms.js" */
/** @import { Editor } from "./editor.js" */
/** @import { Typed } from "./fields.js" */
/** @import { Band, DirectionDay, Line } from "./payload.js" */

const TITLES = ["From", "Until", "Every", "Run", "Trips"];

/**
 * @param {Editor} editor
 * @param {Line} line
 */
export function serviceDetails(editor, line) {
  const { day } = editor;
  /** @param {boolean} isOn */
  const setBothWays = (isOn) => {
    day.bothWays = isOn;
  };
  return el(
    "div.hl-service",
    { "data-key": "service" },
    row(day.dayTypeChoice(), line.inbound.length > 0 && tick("Change both ways", day.bothWays, setBothWays)),
    directionTabs(editor, line),
    day.shown ? bandTable(editor, line, day.shown) : el("p.hl-note", {}, "Loading its trips…"),
  );
}

/**
 * @param {Editor} editor
 * @param {Line} line
 * @param {DirectionDay} shown
 */
function bandTable(editor, line, shown) {
  const { day, drawer, state } = editor;
  const { bands } = shown;
  const planned = state.window.day_type === day.dayType ? state.window : null;
  const titles = TITLES.map((title) => el("small", {}, title));
  const rows = bands.map((band, index) => bandRow(editor, band, index));
  const actions = el(
    "div.hl-row.hl-band-actions",
    {},
    button("Add band", () => open(editor, addForm(editor, bands))),
    button("Copy day", () => open(editor, copyForm(editor, null)), {
      disabled: !bands.length || state.day_types.length < 2,
      title: "Copy these trips to other day types",
    }),
    button("Timetable", () => drawer.toggle("timetable"), { "aria-pressed": String(drawer.view === "timetable") }),
  );
  const hasBranches = patternsOnShow(editor, line).filter(({ index }) => day.answer?.pattern_trips[index]).length > 1;
  const hasMeans = bands.some((band) => !band.is_even);
  return el(
    "div",
    { "data-key": day.subject },
    departureStrip(shown, line.colour, planned),
    bands.length ? el("div.hl-band.hl-columns", {}, titles) : el("p.hl-note", {}, "It has no trip on this day type."),
    el("div.hl-bands", {}, rows),
    day.form ? day.form() : actions,
    hasMeans && el("p.hl-note", {}, "≈ marks a mean of uneven gaps. A new headway evens them out."),
    hasBranches && el("p.hl-note", {}, `Run times are those of ${timedPattern(editor, line, shown)}, where that runs.`),
  );
}

/**
 * @param {Editor} editor
 * @param {Line} line
 * @param {DirectionDay} shown
 */
function timedPattern({ city }, line, { main_pattern }) {
  const index = main_pattern ?? 0;
  return `pattern ${patternLetter(index)} (${patternEnds(city, line.patterns[index]?.stops ?? [])})`;
}

/**
 * Shows a form in place of the buttons, with the cursor in its first field.
 * @param {Editor} editor
 * @param {BandForm} bandForm
 */
function open(editor, bandForm) {
  editor.day.form = bandForm;
  editor.refresh();
  const opened = editor.root.querySelector(".hl-service form");
  opened?.querySelector("input")?.focus();
  opened?.scrollIntoView({ block: "nearest" });
}

/**
 * @param {Editor} editor
 * @param {Band} band
 * @param {number} index
 */
function bandRow(editor, band, index) {
  const { day } = editor;
  const { start, end } = band;
  const name = `the band from ${clockMinute(start)}`;
  /** @param {object} values */
  const change = (values) => day.editBands("set_band", { start, end, replaces: [start, end], ...values });

  /** @param {"start" | "end"} edge */
  const moveEdge = (edge) => (/** @type {string} */ text) =>
    attempt(editor, () => {
      const span = { start, end, [edge]: timeIn(text) };
      // A band that only shrinks keeps its other trips to the second.
      const shrinks = start <= span.start && span.start < span.end && span.end <= end;
      return change({ ...span, headway_min: shrinks ? null : band.headway_min });
    });

  /** @param {"headway_min" | "run_min"} key */
  const setMinutes = (key) => (/** @type {Typed} */ minutes) =>
    attempt(editor, () => {
      if (minutes === null) throw new Refusal("Give a number of minutes. To take the band out, press its ×.");
      return change({ [key]: minutes });
    });

  const headway = numberInput(band.headway_min, setMinutes("headway_min"), { "aria-label": `Headway of ${name}` });
  const runTime = Number(band.run_min.toFixed(1));
  return el(
    "div.hl-band",
    { "data-key": index },
    textInput(clockMinute(start), moveEdge("start"), { "aria-label": `Start of ${name}`, title: clock(start) }),
    textInput(clockMinute(end), moveEdge("end"), { "aria-label": `End of ${name}`, title: clock(end) }),
    el(band.is_even ? "span" : "span.hl-mean", { title: "Minutes between trips" }, headway),
    numberInput(runTime, setMinutes("run_min"), { "aria-label": `Run time of ${name}`, title: "Minutes, this way" }),
    el("small", { title: count(band.trips, "trip") }, number(band.trips)),
    iconButton(`Split ${name}`, ICONS.split, () => open(editor, splitForm(editor, band))),
    iconButton(`Copy ${name}`, ICONS.copy, () => open(editor, copyForm(editor, band))),
    iconButton(`Remove ${name}`, ICONS.remove, () => day.editBands("remove_band", { start, end })),
  );
}
