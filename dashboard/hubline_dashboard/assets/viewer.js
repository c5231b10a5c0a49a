// A map to look at: a plan, or the preview of an import.
import { City } from "./city.js";
import { el, memory, render } from "./dom.js";
import { NetworkMap } from "./map.js";

export class Viewer {
  constructor(host, { view, height }) {
    this.view = view;
    this.city = new City();
    const layers = { lines: true, stops: true, names: true, tiles: memory.get("layers")?.tiles ?? true };
    this.map = new NetworkMap(this.city, { layers, quiet: true }, view);
    this.legend = el("div.hl-legend");
    this.map.root.addEventListener("pointermove", (event) => {
      if (this.map.root.querySelector(".leaflet-tooltip") || event.buttons) this.map.tip.hidden = true;
      else this.map.hover(this.map.pointOf(event));
    });
    this.root = el("div.hl-frame.hl-viewer", { style: `height: ${height}px` }, this.map.root, this.legend);
    host.append(this.root);
  }

  update({ data }) {
    if (data.digest === this.digest) return;
    this.digest = data.digest;
    const [title, ...entries] = data.legend;
    this.legend.hidden = !title;
    const entry = ([colour, name]) => el("span", {}, el("i.hl-dot", { style: `background: ${colour}` }), name);
    render(this.legend, el("b", {}, title), entries.map(entry));
    this.city.take(data);
    this.map.setBase(data.base);
  }

  remove() {
    this.map.remove();
    this.root.remove();
  }
}
