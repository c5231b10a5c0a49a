// The editor's figures for riders. They are asked for after each change, one request at a time, and hold nothing up.
import { el, number, render } from "./dom.js";
import { ask } from "./link.js";

const AFTER_LAST_EDIT_MS = 300;
const percent = (share) => `${number(100 * share)}%`;

export class RiderFigures {
  constructor(editor, scenario) {
    Object.assign(this, { editor, scenario });
    this.root = el("div.hl-riders", { role: "status" }, "Routing the riders… The first time, this also compiles the router.");
  }

  follow() {
    this.root.setAttribute("aria-busy", "true");
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.fetch(), AFTER_LAST_EDIT_MS);
  }

  async fetch() {
    const { editor } = this;
    if (this.busy || !this.root.isConnected) return;
    if (editor.figures.isPending) return this.follow(); // both at once would leave an edit a third of the server
    this.busy = true;
    const { loads } = editor.look.layers;
    const answer = await ask("riders", this.scenario, { loads })
      .then((response) => response.ok && response.json())
      .catch(() => null);
    this.busy = false;
    if (!answer) return render(this.root, el("span", {}, "The figures for riders could not be worked out."));
    editor.look.loads = answer.loads;
    if (editor.look.layers.loads) editor.map.redraw();
    this.show(answer);
    if (answer.revision < editor.link.revision || loads !== editor.look.layers.loads) this.follow();
  }

  show({ figures, notes, estimated, revision }) {
    const figure = (key, label, format, title) =>
      figures[key] !== null && el("span", { "data-figure": key, title }, el("b", {}, format(figures[key])), ` ${label}`);
    const whose = figures.people_near_stop === null ? "of trips start" : `of people (${number(figures.people_near_stop)}) live`;
    render(
      this.root,
      figure("mean_journey_min", "a journey", (minutes) => `${number(minutes, 1)} min`, "Door to door, with walking and waiting"),
      figure("transfers_per_trip", "transfers", (value) => value.toFixed(2), "For each trip"),
      figure("direct_share", "direct", percent, "Trips without a transfer"),
      figure("unserved_share", "unserved", percent, `${number(figures.unserved_per_hour)} trips an hour have no way on these lines`),
      figure("overloaded_links", "overloaded links", number, "Where a line has more riders than room. See the layer Loads."),
      figure("share_near_stop", `${whose} near a stop`, percent, "Within the longest walk"),
      estimated && el("span.hl-badge", { title: notes.join(" ") }, "Estimated demand"),
    );
    this.root.setAttribute("aria-busy", "false");
    this.root.dataset.revision = revision;
  }
}
