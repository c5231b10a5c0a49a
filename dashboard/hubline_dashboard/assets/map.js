// A Leaflet map: folium's script draws the base map and overlays, and canvases on it show the network.
import { PLACES } from "./city.js";
import { el, memory, number } from "./dom.js";
import { lineTip } from "./line-words.js";
import { targetAt } from "./marks.js";
import { drawNames } from "./names.js";
import { Scene } from "./scene.js";

const liveMaps = new Set();
let surfaces = 0;

export class NetworkMap {
  // `look` is read at every frame. `view` names the viewport, which is kept for as long as the tab is open, and
  // shared by the maps on show.
  constructor(city, look, view) {
    Object.assign(this, { city, look, view });
    this.tip = el("div.hl-tip", { hidden: true });
    this.root = el("div.hl-map", {}, this.tip);
    this.root.addEventListener("pointerleave", () => (this.tip.hidden = true));
    this.resizing = new ResizeObserver(() => this.root.isConnected && this.leaflet?.invalidateSize({ pan: false }));
    this.resizing.observe(this.root);
    liveMaps.add(this);
  }

  // At first it shows the `extent`, a list of longitudes and latitudes, or else every place.
  setBase({ name, script }, extent) {
    if (script === this.script) return this.redraw();
    this.script = script;
    this.leaflet?.remove();
    this.surface?.remove();
    this.surface = el("div.hl-surface", { id: `surface-${++surfaces}` });
    this.root.prepend(this.surface);
    const leaflet = (this.leaflet = new Function(`${script.replace(`"${name}"`, `"${this.surface.id}"`)}; return ${name};`)());
    leaflet.attributionControl.setPrefix(false);
    leaflet.doubleClickZoom.disable();
    leaflet.eachLayer((layer) => layer instanceof L.TileLayer && (this.tiles = layer));
    // Overlays lie between the two: above the network, and below its names.
    this.canvases = ["network", "names"].map((pane) => leaflet.createPane(pane).appendChild(el("canvas.hl-canvas")));
    const saved = memory.get(`view:${this.view}`);
    if (saved) leaflet.setView(saved.centre, saved.zoom, { animate: false });
    else if (extent?.length) this.fit(extent.map(([lon, lat]) => ({ lon, lat })));
    else this.fit(PLACES.flatMap((table) => [...this.city[table].values()]));
    leaflet.on("move resize", () => this.redraw());
    leaflet.on("moveend", () => memory.set(`view:${this.view}`, { centre: leaflet.getCenter(), zoom: leaflet.getZoom() }));
    leaflet.fire("moveend");
    leaflet.on("move", () => this.lead());
    this.draw();
  }

  lead() {
    for (const other of this.following ? [] : liveMaps) {
      if (other === this || other.view !== this.view || !other.root.isConnected) continue;
      other.following = true;
      other.leaflet?.setView(this.leaflet.getCenter(), this.leaflet.getZoom(), { animate: false });
      other.following = false;
    }
  }

  fit(places) {
    if (!places.length) return this.leaflet.setView([30, 0], 2, { animate: false });
    const bounds = L.latLngBounds(places.map(({ lat, lon }) => [lat, lon]));
    this.leaflet.fitBounds(bounds, { paddingTopLeft: [60, 24], paddingBottomRight: [60, 24], maxZoom: 16, animate: false });
  }

  redraw() {
    this.frameRequest ??= requestAnimationFrame(() => this.draw());
  }

  draw() {
    cancelAnimationFrame(this.frameRequest);
    this.frameRequest = null;
    const { leaflet, look } = this;
    if (!leaflet) return;
    if (this.tiles && leaflet.hasLayer(this.tiles) !== look.layers.tiles) {
      look.layers.tiles ? this.tiles.addTo(leaflet) : this.tiles.remove();
    }
    const [size, corner, zoom] = [leaflet.getSize(), leaflet.getPixelBounds().min, leaflet.getZoom()];
    const density = window.devicePixelRatio || 1;
    const [network, names] = this.canvases.map((canvas) => {
      Object.assign(canvas, { width: size.x * density, height: size.y * density });
      Object.assign(canvas.style, { width: `${size.x}px`, height: `${size.y}px` });
      L.DomUtil.setPosition(canvas, leaflet.containerPointToLayerPoint([0, 0]));
      const context = canvas.getContext("2d");
      context.scale(density, density);
      context.lineCap = context.lineJoin = "round";
      return context;
    });
    const frame = { zoom, scale: 256 * 2 ** zoom, left: corner.x, top: corner.y, width: size.x, height: size.y };
    this.scene = new Scene(network, this.city, frame, look).draw();
    if (look.layers.names) drawNames(names, this.scene);
  }

  pointOf(event) {
    return this.leaflet.mouseEventToContainerPoint(event);
  }

  positionOf(point) {
    const { lat, lng } = this.leaflet.containerPointToLatLng(point).wrap();
    return { lat: Number(lat.toFixed(6)), lon: Number(lng.toFixed(6)) };
  }

  // Name what is under the mouse, and return it.
  hover(point, options) {
    const target = targetAt(this.scene, point);
    const place = target ?? this.scene.placeAt(point, options);
    const found = place || options?.only ? null : this.scene.lineAt(point);
    const line = found?.line;
    const about = line && lineTip(line, this.look.vehicles);
    const load = line && this.look.layers.loads && this.look.loads?.[found.between.join("\t")];
    const riders = load && `${number(load[0])} riders an hour${load[1] ? ", overloaded" : ""} · `;
    const rule = options?.only ? null : this.scene.ruleAt(point);
    this.tip.textContent = target?.tip ?? place?.row.name ?? (riders || "") + (about || rule?.words || "");
    this.tip.hidden = !this.tip.textContent;
    const left = Math.min(point.x + 14, this.root.clientWidth - this.tip.offsetWidth - 4);
    this.tip.style.transform = `translate(${left}px, ${point.y + 14}px)`;
    return place ?? line ?? rule;
  }

  remove() {
    liveMaps.delete(this);
    this.resizing.disconnect();
    this.leaflet?.remove();
    this.leaflet = null;
  }
}
