// What the mouse and the keyboard do on the map, for each tool.
import { project } from "./city.js";
import { newId } from "./dom.js";
import { clickForRule, ruleHint } from "./rules.js";

const DRAG_AFTER_PIXELS = 4;
const STOPS_ONLY = { only: "stops", reach: 8 };
const NEW_PLACES = {
  stops: { prefix: "stop", stem: "New stop", values: { hub: false } },
  bike_stations: { prefix: "bikes", stem: "New station", values: { status: "candidate", docks: 20, bikes: 0 } },
  trucks: { prefix: "truck", stem: "Truck", values: { capacity: 20, load: 0 } },
  depots: { prefix: "depot", stem: "Depot", values: { capacity: null, modes: [] } },
};
const HINTS = {
  stops: "Click the map to add a stop. Esc when done.",
  bike_stations: "Click the map to add a bike station. Esc when done.",
  trucks: "Click the map where a truck starts. Esc when done.",
  depots: "Click the map to add a depot. Esc when done.",
  draw: "Click stops in order, or an empty spot for a new stop. Click the last stop again, or press Enter, to finish.",
  extend: "Click the stops to add beyond the line’s end, or an empty spot for a new stop. Esc when done.",
  insert: "Click a stop to add it to the line, or an empty spot for a new stop. Esc when done.",
};

export class Tools {
  constructor(editor) {
    Object.assign(this, { editor, map: editor.map, city: editor.city, name: "select", stopsOnTheWay: true });
    // In the capture phase, so that a press on a stop is known before Leaflet starts to move the map.
    this.map.root.addEventListener("pointerdown", (event) => this.press(event), true);
    this.map.root.addEventListener("pointermove", (event) => this.move(event));
    this.map.root.addEventListener("pointerup", (event) => this.release(event));
    this.map.root.addEventListener("pointercancel", () => this.dropPress());
  }

  use(name, options = {}) {
    const { editor } = this;
    if (name === "rules") options.kind ??= "headway";
    Object.assign(this, { name, options, stops: [], mode: this.mode ?? this.commonestMode() });
    editor.look.draft = editor.error = null;
    if (name !== "select") editor.look.layers[name in NEW_PLACES ? name : "stops"] = true;
    if (name === "draw" || name === "rules") editor.select(null);
    this.map.root.dataset.tool = name;
    this.map.redraw();
    editor.refresh();
  }

  commonestMode() {
    const uses = (mode) => this.city.sortedLines.filter((line) => line.mode === mode).length + (mode === "bus") / 2;
    return [...this.city.modes.keys()].sort((a, b) => uses(b) - uses(a))[0];
  }

  hint() {
    const empty = this.editor.link.revision !== null && !this.city.stops.size;
    if (this.name === "rules") return ruleHint(this);
    return HINTS[this.name] ?? (empty ? "Zoom in to your city, then choose Stop or Line above." : "");
  }

  onMap({ target }) {
    return this.map.surface?.contains(target) && !target.closest(".leaflet-control");
  }

  press(event) {
    if (event.button || !this.onMap(event)) return;
    const start = this.map.pointOf(event);
    const place = this.name === "select" ? this.map.scene.placeAt(start) : null;
    this.pressed = { start, place: place?.movable ? place : null, seen: this.editor.link.revision };
    if (this.pressed.place) {
      this.map.leaflet.dragging.disable();
      this.map.surface.setPointerCapture(event.pointerId);
    }
  }

  move(event) {
    if (!this.onMap(event)) return void (this.map.tip.hidden = true);
    const [point, { pressed }] = [this.map.pointOf(event), this];
    if (pressed && event.buttons) {
      pressed.moved ||= point.distanceTo(pressed.start) > DRAG_AFTER_PIXELS;
      this.map.tip.hidden = true;
      if (!pressed.moved || !pressed.place) return;
      pressed.to = this.map.positionOf(point.subtract(pressed.start).add([pressed.place.x, pressed.place.y]));
      this.keepDragging();
      return this.map.redraw();
    }
    const found = this.map.hover(point, this.name === "select" ? undefined : STOPS_ONLY);
    this.map.root.dataset.over = found ? (found.movable ? "place" : "line") : "";
    if (["draw", "extend", "rules"].includes(this.name)) this.showDraft(this.map.positionOf(point));
  }

  keepDragging() {
    const { place, to } = this.pressed ?? {};
    if (to) this.editor.anticipate({ op: "change", table: place.table, id: place.id, values: to });
  }

  dropPress() {
    const { pressed } = this;
    this.pressed = null;
    this.map.leaflet?.dragging.enable();
    if (pressed?.to) {
      const { table, id, row } = pressed.place;
      this.editor.anticipate({ op: "change", table, id, values: { lat: row.lat, lon: row.lon } });
      this.map.redraw();
    }
    return pressed;
  }

  release(event) {
    const pressed = this.dropPress();
    if (pressed?.to) {
      const { table, id } = pressed.place;
      this.editor.select(table, id);
      this.editor.edit({ op: "change", table, id, values: pressed.to }, pressed.seen);
    } else if (pressed && !pressed.moved && this.onMap(event)) this.click(pressed.start);
  }

  click(point) {
    const { editor, name } = this;
    if (name === "select") {
      const place = this.map.scene.placeAt(point);
      const line = !place && this.map.scene.lineAt(point)?.line;
      const rule = this.map.scene.ruleAt(point);
      editor.select(place?.table ?? (line ? "lines" : rule && "rules"), (place ?? (line || rule))?.id);
    } else if (name === "rules") {
      const stop = this.map.scene.placeAt(point, STOPS_ONLY)?.row;
      if (stop) clickForRule(editor, stop);
      this.map.redraw();
      editor.refresh();
    } else if (name in NEW_PLACES) {
      const values = this.newPlace(name, point);
      editor.edit({ op: "add", table: name, values });
      editor.select(name, values.id);
    } else if (name === "draw") this.addToDraft(point);
    else this.addToLine(point);
  }

  newPlace(table, point) {
    const { prefix, stem, values } = NEW_PLACES[table];
    const name = this.city.freeName(table, stem, this.stops);
    return { id: newId(prefix), name, ...this.map.positionOf(point), ...values };
  }

  addToDraft(point) {
    const drafted = this.stops.findLast((stop) => point.distanceTo(L.point(this.map.scene.at(stop))) < 8);
    const stop = this.map.scene.placeAt(point, STOPS_ONLY)?.row ?? drafted;
    if (stop && stop.id === this.stops.at(-1)?.id) return this.finishLine();
    const values = stop ? null : this.newPlace("stops", point);
    this.stops.push(stop ?? { ...values, ...project(values.lon, values.lat), values });
    if (this.stops.length > 3 && stop?.id === this.stops[0].id) return this.finishLine();
    this.showDraft();
    this.editor.refresh();
  }

  showDraft(cursor) {
    const line = this.name === "extend" && this.editor.selected();
    const from = line ? [this.city.stops.get(line.outbound.at(this.options.end === "start" ? 0 : -1).stop)] : this.stops;
    this.editor.look.draft = from.length ? [...from, ...(cursor ? [project(cursor.lon, cursor.lat)] : [])] : null;
    this.map.redraw();
  }

  finishLine() {
    if (this.stops.length < 2) return;
    const [id, name] = [newId("line"), this.city.freeName("lines", "New line")];
    const added = [...new Set(this.stops)].filter((stop) => stop.values).map(({ values }) => ({ op: "add", table: "stops", values }));
    const line = { op: "draw_line", id, name, mode: this.mode, stops_on_the_way: this.stopsOnTheWay, stops: this.stops.map((stop) => stop.id) };
    this.editor.edit({ op: "batch", label: `Draw ${name}`, edits: [...added, line] });
    this.use("select");
    this.editor.select("lines", id);
  }

  addToLine(point) {
    const line = this.editor.selected();
    if (!line) return this.use("select");
    const [known, values] = [this.map.scene.placeAt(point, STOPS_ONLY), this.newPlace("stops", point)];
    const onLine = this.map.scene.lineAt(point);
    const edit =
      this.name === "extend"
        ? { op: "extend_line", end: this.options.end }
        : { op: "insert_stop", between: onLine?.line === line ? onLine.between : null };
    Object.assign(edit, { line: line.id, stop: known?.id ?? values.id });
    const label = `Add ${values.name} to ${line.name}`;
    this.editor.edit(known ? edit : { op: "batch", label, edits: [{ op: "add", table: "stops", values }, edit] });
  }

  key(event) {
    const { editor } = this;
    const { target } = event;
    const ours = target === document.body || editor.root.contains(target) || target.contains(editor.root);
    const typing = target.matches("input:not([type=checkbox]), select, textarea");
    if (!ours || typing || editor.link.revision === null) return;
    const key = (event.ctrlKey || event.metaKey ? "Ctrl+" : "") + (event.shiftKey ? "Shift+" : "") + event.key.toLowerCase();
    const drawing = this.name === "draw";
    if (drawing && (key === "backspace" || key === "Ctrl+z")) this.takeBackStop();
    else if (key === "Ctrl+z") editor.step("undo");
    else if (key === "Ctrl+y" || key === "Ctrl+Shift+z") editor.step("redo");
    else if (key === "enter" && drawing && !target.matches("button")) this.finishLine();
    else if (key === "delete" && editor.selected()) editor.askToDelete();
    else if (key === "escape") this.dropPress() || (this.name === "select" ? editor.select(null) : this.use("select"));
    else return;
    event.preventDefault();
  }

  takeBackStop() {
    this.stops.pop();
    this.showDraft();
    this.editor.refresh();
  }
}
