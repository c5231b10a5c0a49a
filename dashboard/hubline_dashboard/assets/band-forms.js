// The small forms below a line's bands: to add one, to split one, and to copy one or the whole day.
import { clock, clockMinute, HOUR } from "./clock.js";
import { el } from "./dom.js";
import { button, field, numberInput, row, textInput, tick } from "./fields.js";
import { form, Refusal, setMember, submitButton, timeIn } from "./inputs.js";

/** @import { Child } from "./dom.js" */
/** @import { Editor } from "./editor.js" */
/** @import { Typed } from "./fields.js" */
/** @import { Band } from "./payload.js" */

/**
 * Draws a form, and keeps what has been entered in it from one drawing to the next.
 * @typedef {() => HTMLElement} BandForm
 */

const FIRST_BAND = { start: 6 * HOUR, end: 20 * HOUR, headway_min: 30 };
const NEW_BAND_MIN = 2 * HOUR;

/**
 * It closes once the server has made its edit, and stays open with its entries if that is refused.
 * @param {Editor} editor
 * @param {object} parts
 * @param {string} parts.title
 * @param {string} parts.action The label of its main button.
 * @param {() => Child[]} parts.fields
 * @param {() => Promise<{ error?: string }>} parts.send
 * @returns {BandForm}
 */
function bandForm(editor, { title, action, fields, send }) {
  const close = () => {
    editor.day.form = null;
    editor.refresh();
  };
  const sendAndClose = async () => {
    const { error } = await send();
    if (!error) close();
  };
  const buttons = () => row(submitButton(action), button("Cancel", close, { type: "button" }));
  return () => form(editor, title, sendAndClose, el("b", {}, title), fields(), buttons());
}

/**
 * A text field that keeps its text in `texts`.
 * @param {string} label
 * @param {Record<string, string>} texts
 * @param {string} key
 */
function keptField(label, texts, key) {
  /** @param {string} text */
  const keep = (text) => {
    texts[key] = text;
  };
  return field(label, textInput(texts[key], keep));
}

/**
 * It offers a band that follows the day's last.
 * @param {Editor} editor
 * @param {Band[]} bands
 */
export function addForm(editor, bands) {
  const last = bands.at(-1);
  const offered = last ? { ...last, start: Math.ceil(last.end), end: Math.ceil(last.end) + NEW_BAND_MIN } : FIRST_BAND;
  const times = { start: clock(offered.start), end: clock(offered.end) };
  /** @type {Typed} */
  let headway = offered.headway_min;
  /** @param {Typed} minutes */
  const keepHeadway = (minutes) => {
    headway = minutes;
  };
  return bandForm(editor, {
    title: "New band",
    action: "Add",
    fields: () => [
      row(
        keptField("From", times, "start"),
        keptField("Until", times, "end"),
        field("Every (min)", numberInput(headway, keepHeadway)),
      ),
      el("p.hl-note", {}, "It replaces any trips in that time."),
    ],
    send: () => {
      if (headway === null) throw new Refusal("Give the minutes between its trips.");
      const span = { start: timeIn(times.start), end: timeIn(times.end) };
      return editor.day.editBands("set_band", { ...span, headway_min: headway });
    },
  });
}

/**
 * It offers the full hour nearest to the band's middle, or else the middle itself.
 * @param {Editor} editor
 * @param {Band} band
 */
export function splitForm(editor, band) {
  const middle = (band.start + band.end) / 2;
  const hour = HOUR * Math.round(middle / HOUR);
  const times = { at: clockMinute(band.start < hour && hour < band.end ? hour : middle) };
  return bandForm(editor, {
    title: `Split ${clockMinute(band.start)}–${clockMinute(band.end)}`,
    action: "Split",
    fields: () => [keptField("At", times, "at")],
    send: () => editor.day.editBands("split_band", { at: timeIn(times.at) }),
  });
}

/**
 * A band can be copied to another time as well as to other day types.
 * @param {Editor} editor
 * @param {Band | null} band Null for the whole day.
 */
export function copyForm(editor, band) {
  const { day, state } = editor;
  const targets = state.day_types.filter(({ id }) => band || id !== day.dayType);
  const chosen = new Set(targets.length === 1 ? [targets[0].id] : []);
  const times = { start: clockMinute(band?.start ?? 0) };
  const ticks = () => targets.map(({ id, name }) => tick(name, chosen.has(id), (isOn) => setMember(chosen, id, isOn)));
  return bandForm(editor, {
    title: band ? `Copy ${clockMinute(band.start)}–${clockMinute(band.end)} to` : "Copy the whole day to",
    action: "Copy",
    fields: () => [
      el("div.hl-ticks", {}, ticks()),
      band && keptField("Starting at", times, "start"),
      el("p.hl-note", {}, "The copy replaces the trips that are there."),
    ],
    send: () => {
      if (!chosen.size) throw new Refusal("Tick the day types to copy to.");
      const span = band && { start: band.start, end: band.end, later: timeIn(times.start) - Math.floor(band.start) };
      return day.editBands("copy_bands", { to: [...chosen], ...span });
    },
  });
}
