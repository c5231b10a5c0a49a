// The map editor: holds the selection and the tool in use, and joins the map, the toolbar, the panel and the server.
import { City, PLACES } from "./city.js";
import { el, memory, render } from "./dom.js";
import { Drawer } from "./drawer.js";
import { LineDay } from "./line-day.js";
import { Link } from "./link.js";
import { LiveFigures } from "./live-figures.js";
import { NetworkMap } from "./map.js";
import { Page } from "./page.js";
import { panel } from "./panel.js";
import { RiderFigures } from "./rider-figures.js";
import { Search } from "./search.js";
import { layerSwitches, status, toolButtons } from "./toolbar.js";
import { Tools } from "./tools.js";

const ALL_LAYERS = { lines: true, loads: false, links: false, rules: true, stops: true, bike_stations: true, trucks: true, depots: true, names: true, tiles: true };
const TABLES_FOLLOW_AFTER_MS = 400;

export class Editor {
  constructor(host, data) {
    this.view = data.view;
    this.page = new Page();
    this.city = new City();
    this.look = { layers: { ...ALL_LAYERS, ...memory.get("layers") }, selection: null, draft: null };
    this.state = {};
    this.map = new NetworkMap(this.city, this.look, data.view);
    this.tools = new Tools(this);
    this.parts = {
      tools: el("div.hl-tools"),
      status: el("div.hl-status"),
      panel: el("aside.hl-panel", { "aria-label": "Selection" }),
      layers: el("details.hl-layers.hl-floating"),
      hint: el("div.hl-hint"),
    };
    const { tools, status, panel, layers, hint } = this.parts;
    this.figures = new LiveFigures(this, data.scenario);
    this.day = new LineDay(this, data.scenario);
    this.drawer = new Drawer(this);
    this.map.root.append(layers, this.drawer.root, hint);
    const toolbar = el("div.hl-toolbar", {}, tools, new Search(this).root, status);
    this.riders = new RiderFigures(this, data.scenario);
    this.root = el("div.hl-frame.hl-editor", {}, toolbar, this.map.root, panel, this.figures.root, this.riders.root);
    host.append(this.root);
    this.watchTyping(panel);
    this.watchTyping(this.drawer.root);
    this.onKey = (event) => this.root.isConnected && this.tools.key(event);
    document.addEventListener("keydown", this.onKey);
    this.link = new Link(data, {
      took: (state) => this.took(state),
      changed: () => this.refresh(),
      active: () => this.root.isConnected,
    });
  }

  update(component) {
    this.component = component;
    this.link.author = component.data.author;
    this.tablesShow = component.data.revision;
    if (this.tablesShow > this.link.revision) this.link.sync();
  }

  remove() {
    document.removeEventListener("keydown", this.onKey);
    this.map.remove();
    this.root.remove();
  }

  // While a field is being typed in, it keeps its text, and its edit counts from the revision at which the typing began.
  watchTyping(panel) {
    panel.addEventListener("input", ({ target }) => {
      this.typingSince ??= this.link.revision;
      target.beingTyped = true;
    });
    for (const type of ["change", "focusout"]) {
      panel.addEventListener(type, ({ target }) => {
        this.typingSince = undefined;
        target.beingTyped = false;
      });
    }
  }

  took(state) {
    if (!this.root.isConnected) return;
    Object.assign(this.state, state.calendar, { baseline: state.baseline, undo: state.undo, redo: state.redo });
    this.error = state.replies.find((reply) => reply.error)?.error ?? this.error;
    if (state.tables) {
      const looksDifferent = this.city.take(state);
      for (const step of this.link.queue) if (step.kind === "edit") this.anticipate(step.edit);
      this.tools.keepDragging();
      if (!this.selected() && !this.link.queue.length) this.look.selection = null;
      if (state.base) this.map.setBase(state.base);
      else if (looksDifferent) this.map.draw();
      this.riders.follow();
      clearTimeout(this.follow);
      this.follow = setTimeout(() => this.updateTables(), TABLES_FOLLOW_AFTER_MS);
    }
  }

  updateTables() {
    const { revision } = this.link;
    if (this.root.isConnected && revision !== this.tablesShow) this.page.tell(this.component, "revision", revision);
  }

  // Show a new or changed place at once, ahead of the server's answer.
  anticipate({ op, table, id, values, edits }) {
    if (op === "batch") edits.forEach((edit) => this.anticipate(edit));
    if (!PLACES.includes(table)) return;
    if (op === "add") this.city.put(table, values.id, values);
    if (op === "change" && this.city[table].has(id)) {
      this.city.put(table, id, { ...this.city[table].get(id), ...values });
    }
  }

  edit(edit, seen = this.typingSince) {
    this.error = this.deletion = null;
    this.anticipate(edit);
    if (edit.op === "batch" || PLACES.includes(edit.table)) this.map.draw();
    return this.link.send("edit", edit, seen);
  }

  step(way) {
    this.error = this.deletion = null;
    this.link.send(way);
  }

  // A deletion that affects anything else waits in the panel for the user's word.
  async askToDelete() {
    const { selection } = this.look;
    const edit = { op: "delete", ...selection };
    const { effects } = await this.link.send("preview", edit);
    if (!effects || this.look.selection !== selection) return;
    if (effects.length) this.deletion = { edit, effects, seen: this.link.revision };
    else this.edit(edit);
    this.refresh();
  }

  selected() {
    const { selection } = this.look;
    return selection && this.city[selection.table].get(selection.id);
  }

  select(table, id, { goTo = false } = {}) {
    // Leaving a field saves it, and that has to happen while its row is still the one in the panel.
    if ([this.parts.panel, this.drawer.root].some((part) => part.contains(document.activeElement))) document.activeElement.blur();
    this.look.selection = table ? { table, id } : null;
    this.deletion = null;
    this.direction = "outbound";
    if (table) this.look.layers[table] = true;
    if (goTo) {
      const row = this.selected();
      const calls = table === "lines" && row.patterns.flatMap(({ stops }) => stops);
      const places = calls ? calls.map((stop) => this.city.stops.get(stop)) : (row.points?.map(([lon, lat]) => ({ lon, lat })) ?? [row]);
      if (places.length) this.map.fit(places);
    }
    this.map.redraw();
    this.refresh();
  }

  refresh() {
    if (!this.link || !this.root.isConnected) return;
    const { parts, link } = this;
    const problem = link.trouble || this.error;
    const hint = problem || this.tools.hint();
    const dismiss = () => {
      this.error = null;
      this.refresh();
    };
    parts.hint.className = problem ? "hl-hint hl-error" : "hl-hint";
    parts.hint.setAttribute("role", problem ? "alert" : "status");
    parts.hint.hidden = !hint;
    render(parts.hint, el("span", {}, hint), !link.trouble && problem && el("button", { onclick: dismiss }, "OK"));
    if (link.revision === null) return render(parts.panel, el("p.hl-note", {}, "Loading the network…"));
    render(parts.tools, toolButtons(this));
    render(parts.status, status(this));
    for (const part of [this.day, this.figures, this.drawer]) part.refresh();
    render(parts.layers, layerSwitches(this));
    render(parts.panel, panel(this));
    Object.assign(this.root.dataset, { revision: link.revision, pending: link.queue.length });
  }
}
