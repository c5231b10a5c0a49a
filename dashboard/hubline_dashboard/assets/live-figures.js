// The figures of operation, in total and for each line, with their change since the baseline. No edit waits for them.
import { el, render } from "./dom.js";
import { button } from "./fields.js";
import { changeNote, FIGURES, figureLabel, hasOtherService, inFull, inShort, NOTHING } from "./figure-words.js";
import { ask } from "./link.js";
import { Query } from "./query.js";
import { vehicleThumbnail } from "./vehicle-chart.js";

/** @import { Editor } from "./editor.js" */
/** @import { FiguresAnswer, Line } from "./payload.js" */

// A burst of edits is followed by one request.
const AFTER_LAST_EDIT_MS = 250;

/** The strip below the map. */
export class LiveFigures {
  root = el("div.hl-figures");
  #editor;
  #scenario;
  /** @type {Query<FiguresAnswer>} */
  #query;

  /**
   * @param {Editor} editor
   * @param {number} scenario
   */
  constructor(editor, scenario) {
    this.#editor = editor;
    this.#scenario = scenario;
    this.#query = new Query({
      route: "figures",
      scenario,
      delayMs: AFTER_LAST_EDIT_MS,
      isActive: () => editor.root.isConnected,
      onAnswer: () => this.#took(),
    });
  }

  get answer() {
    return this.#query.answer;
  }

  get isCurrent() {
    return this.#query.isCurrent;
  }

  /** Whether newer figures are on their way. */
  get isPending() {
    return !this.isCurrent && !this.#query.hasFailed;
  }

  refresh() {
    const { link, state, root } = this.#editor;
    const { answer } = this;
    this.#query.want({ revision: link.revision, baseline: state.baseline });
    root.dataset.figures = this.isCurrent ? "shown" : "loading";
    if (answer && !this.#query.hasFailed) {
      render(this.root, this.#totals(answer), this.#buttons(answer));
    } else {
      const words = this.#query.hasFailed ? "The figures could not be worked out." : "Counting trips and vehicles…";
      render(this.root, el("small", {}, words));
    }
  }

  /** The map's tips show the lines' vehicles, and a fleet limit learns here whether it is kept. */
  #took() {
    const { city, look } = this.#editor;
    const lines = Object.entries(this.answer?.now.lines ?? {});
    look.vehicles = Object.fromEntries(lines.map(([id, figures]) => [id, figures.peak_vehicles]));
    for (const [id, rule] of city.rules) rule.warnings = this.answer?.rule_warnings[id] ?? rule.warnings;
    this.#editor.refresh();
  }

  /** @param {FiguresAnswer} answer */
  #totals({ now, baseline, currency, day }) {
    return FIGURES.map((figure) => {
      const { key, meaning } = figure;
      const format = key === "cost_per_year" ? inShort : inFull;
      const about = key === "cost_per_year" ? inFull(now.total[key]) : day;
      return el(
        "div",
        { "data-figure": key, "data-value": now.total[key], title: `${about}. ${meaning}.` },
        el("span", {}, figureLabel(figure, currency)),
        el("b", {}, format(now.total[key])),
        changeNote(now.total[key] - baseline.total[key], format),
      );
    });
  }

  /** @param {FiguresAnswer} answer */
  #buttons(answer) {
    const { drawer, link, state } = this.#editor;
    const isBaseline = JSON.stringify(answer.now) === JSON.stringify(answer.baseline);
    return [
      button([vehicleThumbnail(answer, state.window), "Details"], () => drawer.toggle("figures"), {
        class: "hl-details",
        title: "Vehicles out by time of day, and each line’s figures",
        "aria-pressed": String(drawer.view === "figures"),
      }),
      button("Set as baseline", () => this.#setBaseline(), {
        title: "Count changes from the scenario as it is now",
        disabled: isBaseline || link.queue.length > 0,
      }),
    ];
  }

  async #setBaseline() {
    const editor = this.#editor;
    const response = await ask("baseline", this.#scenario, {}).catch(() => null);
    if (response?.ok) {
      editor.page.tell(editor.component, "baseline", editor.link.revision);
      await editor.link.sync();
    } else {
      editor.error = `The baseline was not set. ${(await response?.text()) ?? "Hubline’s server does not answer."}`;
      editor.refresh();
    }
  }
}

/**
 * A line's five figures, for its panel.
 * @param {Editor} editor
 * @param {Line} line
 */
export function lineFigures({ figures: { answer } }, line) {
  const now = answer?.now.lines[line.id];
  const baseline = answer?.baseline.lines[line.id] ?? NOTHING;
  const cells = FIGURES.map((figure) => {
    const { key, short } = figure;
    const label = figureLabel(figure, answer?.currency ?? "");
    return el(
      "div",
      { "data-line-figure": key, title: key === "cost_per_year" ? label : `${label}: ${answer?.day ?? ""}` },
      el("span", {}, short),
      el("b", {}, now ? inShort(now[key]) : "…"),
      changeNote(now ? now[key] - baseline[key] : 0, inShort),
    );
  });
  return el("div.hl-line-figures", {}, cells);
}

/**
 * A line's peak vehicles and its cost, for a list of lines. The cost of one that has changed stands out.
 * @param {Editor} editor
 * @param {Line} line
 */
export function lineListFigures({ figures: { answer } }, line) {
  const now = answer?.now.lines[line.id];
  const baseline = answer?.baseline.lines[line.id] ?? NOTHING;
  const hasChanged = now && hasOtherService(now, baseline);
  const title = hasChanged && `${inShort(baseline.cost_per_year)} in the baseline`;
  return [
    el("small", {}, now?.peak_vehicles),
    el(hasChanged ? "small.hl-change" : "small", { title }, now && inShort(now.cost_per_year)),
  ];
}
