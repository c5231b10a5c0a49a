// The drawer's form that changes many lines at once, as in "all buses every 15 minutes until 20:00".
import { count, el } from "./dom.js";
import { button, field, numberInput, swatch, textInput, tick } from "./fields.js";
import { form, namedChoice, Refusal, setMember, submitButton, timeIn } from "./inputs.js";

/** @import { Editor } from "./editor.js" */
/** @import { Typed } from "./fields.js" */

const ALL_MODES = { id: "", name: "All modes" };
const USUAL_HEADWAY_MIN = 15;

export class HeadwaysView {
  #editor;
  #entries = {
    mode: ALL_MODES.id,
    headway: /** @type {Typed} */ (USUAL_HEADWAY_MIN),
    start: "",
    end: "",
    keepBetter: false,
  };
  /** The ids of the lines that are not ticked. @type {Set<string>} */
  #spared = new Set();
  /** The ids of the day types that are. @type {Set<string>} */
  #dayTypes;
  #outcome = "";

  /** @param {Editor} editor */
  constructor(editor) {
    this.#editor = editor;
    this.#dayTypes = new Set([editor.state.window.day_type]);
  }

  heading() {
    return el("h3", {}, "Change many lines");
  }

  content() {
    const editor = this.#editor;
    const entries = this.#entries;
    const used = [...new Set(editor.city.sortedLines.map(({ mode }) => mode))].sort();
    const modes = [ALL_MODES, ...used.map((mode) => ({ id: mode, name: mode }))];
    const lines = editor.city.sortedLines.filter(({ mode }) => [ALL_MODES.id, mode].includes(entries.mode));
    const chosen = lines.map(({ id }) => id).filter((id) => !this.#spared.has(id));
    /** @param {keyof typeof entries} key */
    const keep = (key) => (/** @type {unknown} */ value) => Object.assign(entries, { [key]: value });
    /** @param {string} mode */
    const chooseMode = (mode) => {
      entries.mode = mode;
      editor.refresh();
    };
    /** @param {string[]} ids */
    const choose = (ids) => (/** @type {boolean} */ isOn) => {
      for (const id of ids) setMember(this.#spared, id, !isOn);
      editor.refresh();
    };
    const dayTypes = editor.state.day_types.map(({ id, name }) =>
      tick(name, this.#dayTypes.has(id), (isOn) => setMember(this.#dayTypes, id, isOn)),
    );
    const ticks = lines.map((line) =>
      tick([swatch(line), el("span", {}, line.name)], !this.#spared.has(line.id), choose([line.id])),
    );
    const all = tick(el("b", {}, "All of these"), chosen.length === lines.length, choose(lines.map(({ id }) => id)));
    return form(
      editor,
      "Many lines",
      () => this.#send(chosen),
      el(
        "div.hl-row",
        {},
        field("Lines", namedChoice("Mode of the lines", entries.mode, modes, chooseMode)),
        field("Every (min)", numberInput(entries.headway, keep("headway"))),
        field("From", textInput(entries.start, keep("start"), { placeholder: "each line’s first trip" })),
        field("Until", textInput(entries.end, keep("end"), { placeholder: "each line’s last trip" })),
      ),
      el("div.hl-ticks", {}, dayTypes),
      tick("Leave the bands that are already as frequent", entries.keepBetter, keep("keepBetter")),
      el("div.hl-scrolls.hl-line-ticks", {}, all, ticks),
      el(
        "div.hl-actions",
        {},
        submitButton(`Change ${count(chosen.length, "line")}`),
        button("Close", () => editor.drawer.close(), { type: "button" }),
        el("small", { role: "status" }, this.#outcome || "A line that does not run on a day type stays so."),
      ),
    );
  }

  /** @param {string[]} lines */
  async #send(lines) {
    const { link, state } = this.#editor;
    const { headway, start, end, keepBetter } = this.#entries;
    const dayTypes = state.day_types.map(({ id }) => id).filter((id) => this.#dayTypes.has(id));
    if (!lines.length) throw new Refusal("Tick the lines to change.");
    if (!dayTypes.length) throw new Refusal("Tick the day types to change.");
    if (headway === null) throw new Refusal("Give the minutes between trips.");
    const edit = {
      op: "set_headways",
      headway_min: headway,
      lines,
      day_types: dayTypes,
      start: start.trim() ? timeIn(start) : null,
      end: end.trim() ? timeIn(end) : null,
      keep_better: keepBetter,
    };
    const before = link.revision;
    this.#outcome = "Changing the lines…";
    const { error } = await this.#editor.edit(edit);
    if (error) this.#outcome = "";
    else if (link.revision === before) this.#outcome = "No trip had to change.";
    else this.#outcome = "Done. The figures below show the change, and one Undo takes it all back.";
  }
}
