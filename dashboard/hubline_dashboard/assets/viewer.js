// A map to look at: a plan, or the preview of an import. Clicks on an overlay's keyed marks and strokes go to the page.
import { City } from "./city.js";
import { el, memory, newId, render } from "./dom.js";
import { NetworkMap } from "./map.js";
import { targetAt } from "./marks.js";
import { TimeSlider } from "./timeline.js";

const CLICKS_RESENT = 20;

export function showLegend(node, { title, legend = [] } = {}) {
  const entry = ({ colour, name, shape, edge, sign }) => {
    const style = `--colour: ${colour}; --edge: ${edge || "#1c2733"}`;
    return el("span", {}, el(`i.hl-dot.hl-${shape}`, { style, "data-sign": sign }), name);
  };
  node.hidden = !title && !legend.length;
  render(node, title && el("b", {}, title), legend.map(entry));
}

export class Viewer {
  constructor(host, { view, height }) {
    Object.assign(this, { view, city: new City(), clicks: [] });
    const layers = { lines: true, stops: true, names: true, tiles: memory.get("layers")?.tiles ?? true };
    this.look = { layers, quiet: true };
    this.map = new NetworkMap(this.city, this.look, view);
    this.legend = el("div.hl-legend");
    this.slider = new TimeSlider(() => {
      this.look.moment = this.slider.moment;
      this.map.redraw();
    });
    this.map.root.addEventListener("pointermove", (event) => {
      if (this.map.root.querySelector(".leaflet-tooltip") || event.buttons) this.map.tip.hidden = true;
      else this.map.root.dataset.over = this.map.hover(this.map.pointOf(event))?.key ? "line" : "";
    });
    this.root = el("div.hl-frame.hl-viewer", { style: `height: ${height}px` }, this.map.root, this.slider.root, this.legend);
    host.append(this.root);
  }

  update(component) {
    const { data } = (this.component = component);
    const { overlay } = data;
    showLegend(this.legend, overlay);
    this.look.overlay = { ...overlay, dots: data.dots };
    this.look.vehicles = data.vehicles;
    this.look.faded = overlay.fades && Boolean(overlay.marks.length || overlay.strokes.length || overlay.timeline);
    Object.assign(this.look.layers, { bike_stations: data.stations, lines: !data.bare, stops: !overlay.timeline && !data.bare });
    this.slider.setTimes(overlay.timeline?.times);
    if (data.digest === this.digest) return;
    this.digest = data.digest;
    this.city.take(data);
    this.map.setBase(data.base, data.extent);
    if (this.clickable !== this.map.leaflet) this.clickable = this.map.leaflet.on("click", ({ containerPoint }) => this.click(containerPoint));
  }

  // Streamlit merges quick updates, so each carries the latest clicks, and the page skips those that it has seen.
  click(point) {
    const key = targetAt(this.map.scene, point)?.key;
    if (!key) return;
    this.clicks = [...this.clicks, [newId("click"), key]].slice(-CLICKS_RESENT);
    this.component.setStateValue("clicks", this.clicks);
  }

  remove() {
    this.map.remove();
    this.root.remove();
  }
}
