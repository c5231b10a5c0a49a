// Find a line, a stop, a depot, a bike station or a truck by name.
import { byName, el, render } from "./dom.js";

const KINDS = { lines: "line", stops: "stop", bike_stations: "bike station", trucks: "truck", depots: "depot" };
const MOST_RESULTS = 10;
const plain = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();

export class Search {
  constructor(editor) {
    Object.assign(this, { editor, found: [], active: 0 });
    this.input = el("input", {
      type: "search",
      placeholder: "Search by name",
      "aria-label": "Search by name",
      oninput: () => this.find(),
      onfocus: () => this.find(),
      onblur: () => (this.list.hidden = true),
      onkeydown: (event) => this.key(event),
    });
    // Keeping the focus in the field keeps the list open until the click lands.
    this.list = el("div.hl-floating", { role: "listbox", hidden: true, onmousedown: (event) => event.preventDefault() });
    this.root = el("div.hl-search", {}, this.input, this.list);
  }

  find() {
    const query = plain(this.input.value).trim();
    const words = query.split(/\s+/);
    const closeness = (name) => 2 * (name === query) + name.startsWith(query);
    this.found = Object.keys(KINDS)
      .flatMap((table) => [...this.editor.city[table].values()].map(({ id, name }) => ({ table, id, name, text: plain(name) })))
      .filter(({ text }) => query && words.every((word) => text.includes(word)))
      .sort((a, b) => closeness(b.text) - closeness(a.text) || byName(a, b))
      .slice(0, MOST_RESULTS);
    this.active = 0;
    this.list.hidden = !query;
    this.show();
  }

  show() {
    const option = (match, index) => {
      const properties = { role: "option", "aria-selected": String(index === this.active), onclick: () => this.choose(match) };
      return el("div", properties, el("span", {}, match.name), el("small", {}, KINDS[match.table]));
    };
    render(this.list, this.found.length ? this.found.map(option) : el("p.hl-note", {}, "Nothing has that name."));
  }

  key(event) {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (event.key === "Enter" && this.found.length) this.choose(this.found[this.active]);
    if (step && this.found.length) {
      this.active = (this.active + step + this.found.length) % this.found.length;
      this.show();
      event.preventDefault();
    }
  }

  // While a line is being drawn or changed, a search only moves the map there.
  choose({ table, id }) {
    const { editor } = this;
    this.input.value = "";
    this.input.blur();
    const routing = ["draw", "extend", "insert"].includes(editor.tools.name);
    if (routing && table !== "lines") return editor.map.fit([editor.city[table].get(id)]);
    editor.tools.use("select");
    editor.select(table, id, { goTo: true });
  }
}
