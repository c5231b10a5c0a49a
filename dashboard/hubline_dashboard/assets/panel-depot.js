// The side panel for a depot.
import { el } from "./dom.js";
import { field, numberInput, tick } from "./fields.js";

/** @import { Editor } from "./editor.js" */
/** @import { Depot } from "./payload.js" */

/**
 * @param {Editor} editor
 * @param {Depot} depot
 * @param {(name: string) => (value: unknown) => unknown} save
 */
export function depotDetails(editor, depot, save) {
  const modes = [...editor.city.modes.keys()].sort().map((mode) => {
    const others = depot.modes.filter((own) => own !== mode);
    return tick(mode, depot.modes.includes(mode), (isOn) => save("modes")(isOn ? [...others, mode] : others));
  });
  return [
    field("Capacity (vehicles)", numberInput(depot.capacity, save("capacity"), { placeholder: "no limit" })),
    el("h4", {}, "Modes that it takes"),
    el("div.hl-ticks", {}, modes),
    el("p.hl-note", {}, "With none ticked, it takes all. The ways to and from a depot count in the cost of a year."),
  ];
}
