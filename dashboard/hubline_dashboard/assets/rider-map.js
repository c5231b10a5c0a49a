// The riders' map. Clicks set its pins, and the page answers with journeys, isochrones or loads to draw.
import { City } from "./city.js";
import { el, memory } from "./dom.js";
import { Link } from "./link.js";
import { NetworkMap } from "./map.js";
import { Page } from "./page.js";
import { showLegend } from "./viewer.js";

export class RiderMap {
  constructor(host, data) {
    Object.assign(this, { view: data.view, page: new Page(), city: new City(), pins: memory.get(`pins:${data.view}`) ?? [] });
    const layers = { lines: true, stops: true, bike_stations: true, names: true, tiles: memory.get("layers")?.tiles ?? true };
    this.look = { layers, quiet: true };
    this.map = new NetworkMap(this.city, this.look, data.view);
    this.legend = el("div.hl-legend");
    this.root = el("div.hl-frame.hl-viewer.hl-ridermap", {}, this.map.root, this.legend);
    this.map.root.addEventListener("pointermove", (event) => this.map.scene && this.map.hover(this.map.pointOf(event)));
    host.append(this.root);
    this.link = new Link(data, { took: (state) => this.took(state), changed() {}, active: () => this.root.isConnected });
  }

  took(state) {
    if (!state.tables || !this.root.isConnected) return;
    this.city.take(state);
    state.base ? this.map.setBase(state.base) : this.map.redraw();
    if (this.clickable !== this.map.leaflet) {
      this.clickable = this.map.leaflet.on("click", ({ containerPoint }) => this.pin(this.map.positionOf(containerPoint)));
    }
    this.root.dataset.revision = state.revision;
    if (state.revision !== this.component.data.revision) this.page.tell(this.component, "revision", state.revision);
  }

  // The first click sets A, and the second B. A third starts again.
  pin({ lon, lat }) {
    const { pins } = this.component.data;
    if (!pins) return;
    this.pins = pins === 2 && this.pins.length === 1 ? [...this.pins, [lon, lat]] : [[lon, lat]];
    memory.set(`pins:${this.view}`, this.pins);
    this.send();
    this.show({});
  }

  send() {
    this.page.tell(this.component, "points", { scenario: this.link.scenario, at: this.pins });
  }

  update(component) {
    const first = !this.component;
    this.component = component;
    if (first && this.pins.length) this.send();
    this.map.root.dataset.tool = component.data.pins ? "pin" : "select";
    this.show(component.data.overlay);
    showLegend(this.legend, component.data.overlay);
  }

  show(overlay) {
    this.look.overlay = { ...overlay, pins: this.pins.slice(0, this.component.data.pins) };
    Object.assign(this.look, { loads: overlay.loads, faded: Boolean(overlay.strokes?.length || overlay.areas) });
    this.look.layers.loads = Boolean(overlay.loads);
    this.map.redraw();
  }

  remove() {
    this.map.remove();
    this.root.remove();
  }
}
