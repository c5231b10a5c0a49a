// The drawer's view of a line's timetable: a row for each trip, which can be added, shifted and removed.
import { clock, clockMinute } from "./clock.js";
import { count, el } from "./dom.js";
import { button, numberInput, textInput } from "./fields.js";
import { attempt, form, ICONS, iconButton, namedChoice, Refusal, setMember, submitButton, timeIn } from "./inputs.js";
import { patternEnds, patternLetter } from "./line-words.js";
import { directionTabs, patternsOnShow } from "./panel-patterns.js";

/** @import { Editor } from "./editor.js" */
/** @import { Typed } from "./fields.js" */
/** @import { GridTrip, Line } from "./payload.js" */

const USUAL_PATTERN = { id: "", name: "The usual pattern" };

export class TimetableView {
  #editor;
  #subject = "";
  /** The ids of the trips that are ticked. @type {Set<string>} */
  #ticked = new Set();
  #newStart = "";
  #newPattern = USUAL_PATTERN.id;
  /** @type {Typed} */
  #shiftMin = null;

  /** @param {Editor} editor */
  constructor(editor) {
    this.#editor = editor;
  }

  heading() {
    const { day } = this.#editor;
    if (!day.line) return [];
    return [el("h3", {}, `Timetable: ${day.line.name}`), day.dayTypeChoice(), directionTabs(this.#editor, day.line)];
  }

  content() {
    const { day, city } = this.#editor;
    const { line } = day;
    const grid = day.shown?.grid;
    if (!line || !grid) return el("p.hl-note", {}, "Loading its trips…");
    if (day.subject !== this.#subject) {
      this.#subject = day.subject;
      this.#ticked.clear();
      this.#newPattern = USUAL_PATTERN.id;
    }
    const { stops, trips } = grid;
    const ticked = trips.map(({ id }) => id).filter((id) => this.#ticked.has(id));
    const names = stops.map((stop) => city.stops.get(stop)?.name);
    const titles = ["Leaves", "Pattern", "Block", ...names, ""].map((title) =>
      el("th", { title }, el("span", {}, title)),
    );
    const all = this.#tick("All trips", trips, ticked.length > 0 && ticked.length === trips.length);
    const rows = trips.map((trip) => this.#row(line, trip));
    const table = el(
      "table.hl-table.hl-trips",
      {},
      el("thead", {}, el("tr", {}, el("th", {}, all), titles)),
      el("tbody", {}, rows),
    );
    return [
      el("div.hl-actions", {}, this.#addition(line, trips), this.#changes(ticked)),
      el("div.hl-scrolls", { "data-key": day.subject }, trips.length ? table : el("p.hl-note", {}, "No trip runs.")),
    ];
  }

  /**
   * @param {string} label
   * @param {GridTrip[]} trips
   * @param {boolean} checked
   */
  #tick(label, trips, checked) {
    return el("input", {
      type: "checkbox",
      checked,
      "aria-label": label,
      onchange: ({ target }) => {
        for (const { id } of trips) setMember(this.#ticked, id, target.checked);
        this.#editor.refresh();
      },
    });
  }

  /**
   * @param {Line} line
   * @param {GridTrip} trip
   */
  #row(line, trip) {
    const editor = this.#editor;
    const { day, city, state } = editor;
    const name = `trip at ${clock(trip.start)}`;
    const trips = [trip.id];
    /** @param {string} text */
    const move = (text) =>
      attempt(editor, () => day.edit("shift_trips", { trips, minutes: timeIn(text) - trip.start }));
    const { day_type, start, end } = state.window;
    const isInWindow = day_type === day.dayType && start <= trip.start && trip.start < end;
    const ends = patternEnds(city, line.patterns[trip.pattern]?.stops ?? []);
    return el(
      isInWindow ? "tr.hl-in-window" : "tr",
      { "data-key": trip.id },
      el("td", {}, this.#tick(`Choose the ${name}`, [trip], this.#ticked.has(trip.id))),
      el("td", {}, textInput(clock(trip.start), move, { "aria-label": `Start of the ${name}` })),
      el("td", { title: ends }, el("b.hl-letter", {}, patternLetter(trip.pattern))),
      el("td.hl-block", { title: trip.block || "It goes to whichever vehicle is free" }, trip.block || "–"),
      trip.times.map((time) => el("td", {}, time === null ? "·" : clockMinute(time))),
      el(
        "td",
        {},
        iconButton(`Remove the ${name}`, ICONS.remove, () => day.edit("remove_trips", { trips })),
      ),
    );
  }

  /**
   * A new trip takes the run times of its pattern's nearest one.
   * @param {Line} line
   * @param {GridTrip[]} trips
   */
  #addition(line, trips) {
    const editor = this.#editor;
    const running = patternsOnShow(editor, line).filter(({ index }) => trips.some(({ pattern }) => pattern === index));
    const patterns = running.map(({ index, stops }) => ({
      id: String(index),
      name: `${patternLetter(index)}: ${patternEnds(editor.city, stops)}`,
    }));
    const add = async () => {
      const start = timeIn(this.#newStart);
      const alike = trips.filter(({ pattern }) => String(pattern) === this.#newPattern);
      const [nearest] = alike.sort((a, b) => Math.abs(a.start - start) - Math.abs(b.start - start));
      const { error } = await editor.day.edit("add_trip", {
        start,
        direction: editor.day.direction,
        like: nearest?.id,
      });
      if (!error) this.#newStart = "";
    };
    /** @param {string} text */
    const keepStart = (text) => {
      this.#newStart = text;
    };
    /** @param {string} id */
    const keepPattern = (id) => {
      this.#newPattern = id;
    };
    return form(
      editor,
      "New trip",
      add,
      el("label", {}, "New trip at", textInput(this.#newStart, keepStart, { placeholder: "07:30" })),
      patterns.length > 1 && namedChoice("Its pattern", this.#newPattern, [USUAL_PATTERN, ...patterns], keepPattern),
      submitButton("Add trip"),
    );
  }

  /** @param {string[]} trips The ids of those that are ticked. */
  #changes(trips) {
    const editor = this.#editor;
    if (!trips.length) return el("small", {}, "Type over a time, or tick trips to shift or remove several.");
    const shift = () => {
      if (this.#shiftMin === null) throw new Refusal("Give the minutes: 5 for later, or -5 for earlier.");
      return editor.day.edit("shift_trips", { trips, minutes: this.#shiftMin });
    };
    /** @param {Typed} minutes */
    const keepShift = (minutes) => {
      this.#shiftMin = minutes;
    };
    const minutes = numberInput(this.#shiftMin, keepShift, { placeholder: "+5, -5", inputmode: "text" });
    return form(
      editor,
      "Ticked trips",
      shift,
      el("b", {}, count(trips.length, "trip")),
      el("label", {}, "Minutes later", minutes),
      submitButton("Shift"),
      button("Remove", () => editor.day.edit("remove_trips", { trips }), { type: "button" }),
    );
  }
}
