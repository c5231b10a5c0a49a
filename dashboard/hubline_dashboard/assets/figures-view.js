// The drawer's view of the figures: vehicles out by time of day, and a table of the lines.
import { byName, count, el } from "./dom.js";
import { button, swatch } from "./fields.js";
import { changeNote, FIGURES, figureLabel, hasOtherService, inFull, NOTHING } from "./figure-words.js";
import { highest, vehicleChart } from "./vehicle-chart.js";

/** @import { Child } from "./dom.js" */
/** @import { Editor } from "./editor.js" */
/** @import { Figures, FiguresAnswer } from "./payload.js" */

export class FiguresView {
  #editor;

  /** @param {Editor} editor */
  constructor(editor) {
    this.#editor = editor;
  }

  heading() {
    return [
      el("h3", {}, `Vehicles out: ${this.#editor.figures.answer?.day}`),
      el("small.hl-key.hl-now", {}, "Now"),
      el("small.hl-key.hl-baseline", {}, "Baseline"),
      el("small.hl-key.hl-window", {}, "Window"),
    ];
  }

  content() {
    const { figures, state } = this.#editor;
    const { answer } = figures;
    if (!answer) return [];
    const most = highest(answer.now.vehicles_out);
    const peak = answer.now.total.peak_vehicles;
    const note =
      `At most ${count(most, "vehicle")} out at once, but the day takes ${inFull(peak)}: each mode has its own peak, ` +
      "and trips without blocks count as the fewest vehicles that can run them all.";
    return el(
      "div.hl-scrolls",
      {},
      vehicleChart(answer, state.window),
      el("p.hl-note", { hidden: peak <= most }, note),
      this.#table(answer),
      el("p.hl-note", {}, "Lines share the fleet’s cost, so a change to one can move the others’ cost a little."),
    );
  }

  /**
   * Lines that have changed come first, and deleted ones are among them.
   * @param {FiguresAnswer} answer
   */
  #table({ now, baseline, currency }) {
    const editor = this.#editor;
    const lines = Object.entries({ ...baseline.lines, ...now.lines }).map(([id, { name, colour }]) => {
      const own = now.lines[id] ?? NOTHING;
      const before = baseline.lines[id] ?? NOTHING;
      return { id, name, colour, own, before, hasChanged: hasOtherService(own, before) };
    });
    lines.sort((a, b) => Number(b.hasChanged) - Number(a.hasChanged) || byName(a, b));
    const rows = lines.map((line) => {
      const label = editor.city.lines.has(line.id)
        ? button([swatch(line), line.name], () => editor.select("lines", line.id), { class: "hl-item" })
        : el("span.hl-item", {}, swatch(line), `${line.name} (deleted)`);
      return figureRow(label, line.own, line.before);
    });
    const titles = FIGURES.map((figure) => [el("th", {}, figureLabel(figure, currency)), el("th")]);
    return el(
      "table.hl-table.hl-figure-table",
      {},
      el("thead", {}, el("tr", {}, el("th", {}, "Line"), titles)),
      el("tbody", {}, figureRow(el("b", {}, "All lines"), now.total, baseline.total), rows),
    );
  }
}

/**
 * @param {Child} label
 * @param {Figures} now
 * @param {Figures} baseline
 */
function figureRow(label, now, baseline) {
  const cells = FIGURES.map(({ key }) => [
    el("td", {}, inFull(now[key])),
    el("td", {}, changeNote(now[key] - baseline[key], inFull)),
  ]);
  return el("tr", {}, el("td", {}, label), cells);
}
