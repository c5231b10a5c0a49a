// A map to look at: a plan, or the preview of an import.
import { City } from "./city.js";
import { el, memory, render } from "./dom.js";
import { NetworkMap } from "./map.js";

// A legend is a title, then pairs of colour and name.
export function showLegend(node, [title, ...entries] = []) {
  const entry = ([colour, name]) => el("span", {}, el("i.hl-dot", { style: `background: ${colour}` }), name);
  node.hidden = !title;
  render(node, el("b", {}, title), entries.map(entry));
}

export class Viewer {
  constructor(host, { view, height, stations }) {
    this.view = view;
    this.city = new City();
    const layers = { lines: true, stops: true, bike_stations: stations, names: true, tiles: memory.get("layers")?.tiles ?? true };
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
    showLegend(this.legend, data.legend);
    this.map.look.overlay = { dots: data.dots };
    this.city.take(data);
    this.map.setBase(data.base);
  }

  remove() {
    this.map.remove();
    this.root.remove();
  }
}
