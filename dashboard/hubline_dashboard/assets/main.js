// The entry point. Streamlit calls `show` when a map appears, and again whenever its data changes.
import { Editor } from "./editor.js";
import { RiderMap } from "./rider-map.js";
import { Viewer } from "./viewer.js";

const KINDS = { editor: Editor, riders: RiderMap, viewer: Viewer };

function load(tag, properties) {
  return new Promise((onload, onerror) => {
    document.head.append(Object.assign(document.createElement(tag), properties, { onload, onerror }));
  });
}

const ready = Promise.all([
  load("script", { src: "/_hubline/leaflet/leaflet.js" }),
  load("link", { rel: "stylesheet", href: "/_hubline/leaflet/leaflet.css" }),
  load("link", { rel: "stylesheet", href: "/_hubline/assets/map.css" }),
  load("link", { rel: "stylesheet", href: "/_hubline/assets/service.css" }),
]);

// A page has one map in each slot. They are kept on `window` so that they can be inspected and tested.
const maps = (window.hublineMaps = {});

export async function show(component) {
  await ready;
  const { parentElement: host, data } = component;
  if (!host.isConnected) return;
  const slot = data.slot ?? "viewer";
  let map = maps[slot];
  if (map?.root.parentElement !== host || map.view !== data.view || !(map instanceof KINDS[data.kind])) {
    map?.remove();
    map = maps[slot] = new KINDS[data.kind](host, data);
  }
  window.hublineMap = maps.viewer;
  map.update(component);
}
