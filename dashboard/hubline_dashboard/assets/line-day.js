// The selected line's day: which day type and direction are on show, and the server's answer for them.
import { el } from "./dom.js";
import { button } from "./fields.js";
import { namedChoice } from "./inputs.js";
import { Query } from "./query.js";

/** @import { BandForm } from "./band-forms.js" */
/** @import { Editor } from "./editor.js" */
/** @import { DayAnswer, Direction } from "./payload.js" */

/** @type {["service" | "route", string][]} */
const SECTIONS = [
  ["service", "Service"],
  ["route", "Route and stops"],
];

export class LineDay {
  /** The half of a line's panel that is open. @type {"service" | "route"} */
  section = "service";
  dayType = "";
  bothWays = true;
  /** @type {BandForm | null} */
  form = null;
  /** The place among the line's patterns of the one that is marked on the map. @type {number | null} */
  pattern = null;
  #editor;
  /** @type {Query<DayAnswer>} */
  #query;
  #windowDayType = "";
  #subject = "";

  /**
   * @param {Editor} editor
   * @param {number} scenario
   */
  constructor(editor, scenario) {
    this.#editor = editor;
    this.#query = new Query({
      route: "day",
      scenario,
      delayMs: 0,
      isActive: () => editor.root.isConnected,
      onAnswer: () => editor.refresh(),
    });
  }

  get line() {
    const { look, city } = this.#editor;
    return look.selection?.table === "lines" ? city.lines.get(look.selection.id) : undefined;
  }

  /** @returns {Direction} */
  get direction() {
    return this.line?.inbound.length ? this.#editor.direction : "outbound";
  }

  /** Names the line, day type and direction on show. */
  get subject() {
    return this.#subject;
  }

  /** Whether the answer is about to be replaced, as an edit or a question is on its way. */
  get isWaiting() {
    const { link } = this.#editor;
    const isOnItsWay = link.queue.length > 0 || !this.#query.isCurrent;
    return isOnItsWay && !link.trouble && !this.#query.hasFailed;
  }

  /** It may lag behind an edit, but is never that of another line or day type. */
  get answer() {
    const { answer } = this.#query;
    return answer?.line === this.line?.id && answer?.day_type === this.dayType ? answer : null;
  }

  /** The answer's part for the direction on show. */
  get shown() {
    return this.answer?.directions[this.direction];
  }

  /** Follows the selection, the window's day type and the revision. */
  refresh() {
    const { state, link, drawer, look, map, root } = this.#editor;
    const { line } = this;
    if (state.window.day_type !== this.#windowDayType || !state.day_types.some(({ id }) => id === this.dayType)) {
      this.#windowDayType = state.window.day_type;
      this.dayType = state.window.day_type;
    }
    const subject = JSON.stringify([line?.id, this.dayType, this.direction]);
    if (subject !== this.#subject) {
      this.#subject = subject;
      this.form = null;
      this.pattern = null;
    }
    const marked = this.pattern === null ? undefined : line?.patterns[this.pattern]?.stops;
    if (marked !== look.pattern) {
      look.pattern = marked;
      map.redraw();
    }
    const trips = drawer.view === "timetable";
    if (line) this.#query.want({ line: line.id, day_type: this.dayType, trips, revision: link.revision });
    root.dataset.day = line && !this.#query.isCurrent ? "loading" : "shown";
  }

  /**
   * Sends an edit of the line's trips on the day type on show.
   * @param {string} op
   * @param {object} values
   */
  edit(op, values) {
    return this.#editor.edit({ op, line: this.line?.id, day_type: this.dayType, ...values });
  }

  /**
   * The same for an edit of its bands, which may concern both directions.
   * @param {string} op
   * @param {object} values
   */
  editBands(op, values) {
    return this.edit(op, { direction: this.direction, both_ways: this.bothWays, ...values });
  }

  dayTypeChoice() {
    return namedChoice("Day type of the line", this.dayType, this.#editor.state.day_types, (id) => {
      this.dayType = id;
      this.#editor.refresh();
    });
  }

  sectionTabs() {
    const tabs = SECTIONS.map(([section, label]) => {
      const open = () => {
        this.section = section;
        this.pattern = null;
        this.#editor.refresh();
      };
      return button(label, open, { role: "tab", "aria-selected": String(section === this.section) });
    });
    return el("div.hl-sections", { role: "tablist" }, tabs);
  }
}
