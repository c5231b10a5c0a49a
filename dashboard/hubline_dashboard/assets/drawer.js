// A sheet over the map, for what needs more room than the side panel has.
import { el, render } from "./dom.js";
import { button } from "./fields.js";
import { FiguresView } from "./figures-view.js";
import { HeadwaysView } from "./headways-view.js";
import { TimetableView } from "./timetable-view.js";

/** @import { Child } from "./dom.js" */
/** @import { Editor } from "./editor.js" */

const VIEWS = { figures: FiguresView, headways: HeadwaysView, timetable: TimetableView };

export class Drawer {
  root = el("section.hl-drawer", { hidden: true });
  /** The name of what it shows, or null while it is closed. @type {keyof typeof VIEWS | null} */
  view = null;
  /** @type {{ heading(): Child, content(): Child } | null} */
  #shown = null;
  #editor;

  /** @param {Editor} editor */
  constructor(editor) {
    this.#editor = editor;
    // Here, Delete must not reach the map and delete the selected line.
    this.root.addEventListener("keydown", (event) => {
      if (event.key === "Delete" || event.key === "Escape") event.stopPropagation();
      if (event.key === "Escape") this.close();
    });
    this.root.tabIndex = -1;
  }

  /**
   * Opens a view, or closes it if it is open.
   * @param {keyof typeof VIEWS} view
   */
  toggle(view) {
    if (view === this.view) return this.close();
    this.#editor.tools.use("select");
    this.view = view;
    this.#shown = new VIEWS[view](this.#editor);
    this.#editor.refresh();
    this.root.focus({ preventScroll: true });
  }

  close() {
    this.view = null;
    this.#editor.refresh();
  }

  /** It gives way to a tool that needs the map, and a timetable goes with its line. */
  refresh() {
    const { tools, day } = this.#editor;
    if (tools.name !== "select" || (this.view === "timetable" && !day.line)) this.view = null;
    const shown = this.view && this.#shown;
    this.root.hidden = !shown;
    if (!shown) return render(this.root);
    // A day of trips takes long to draw, so after an edit it is drawn once.
    if (this.view === "timetable" && day.isWaiting && day.shown?.grid) return;
    const close = button("×", () => this.close(), { class: "hl-plain", "aria-label": "Back to the map" });
    const header = el("header", {}, shown.heading(), close);
    render(this.root, el("div", { "data-key": this.view }, header, shown.content()));
  }
}
