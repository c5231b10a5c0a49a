// The side panel's inputs. Each calls `save` with its new value once the user has finished with it.
import { el, number } from "./dom.js";

export const field = (label, input) => el("label.hl-field", {}, el("span", {}, label), input);
export const row = (...children) => el("div.hl-row", {}, children);
export const button = (label, onclick, properties = {}) => el("button", { onclick, ...properties }, label);
export const swatch = (line) => el("i.hl-swatch", { style: `background: ${line.colour}` });

export function textInput(value, save, properties = {}) {
  return el("input", { type: "text", value, onchange: ({ target }) => save(target.value), ...properties });
}

// A text field, since a number field drops what it cannot read. Such text goes to the server, which says what is wrong.
export function numberInput(value, save, properties = {}) {
  const read = (text) => {
    const parsed = Number(text.replace(/,(?!\d{3}$)/, "."));
    return !text ? null : Number.isFinite(parsed) ? parsed : text;
  };
  const shown = typeof value === "number" ? String(Number(value.toFixed(2))) : (value ?? "");
  return textInput(shown, (text) => save(read(text.trim())), { inputmode: "decimal", ...properties });
}

export function choice(value, options, save) {
  const entries = options.map((option) => el("option", { value: option }, option));
  return el("select", { value, onchange: ({ target }) => save(target.value) }, entries);
}

export function tick(label, checked, save) {
  return el("label.hl-tick", {}, el("input", { type: "checkbox", checked, onchange: ({ target }) => save(target.checked) }), label);
}

export function turnaround(editor, line, end, title) {
  const save = (name) => (value) => editor.edit({ op: "change", table: "lines", id: line.id, values: { [name]: value } });
  const [least, most] = [`min_turn_${end}`, `max_turn_${end}`];
  return el(
    "div.hl-turn",
    { "data-key": `${line.id} ${end}` },
    el("div", {}, title, end in line.figures.layovers && el("small", {}, `stands ${line.timetabled ? "up to " : ""}${number(line.figures.layovers[end], 1)} min now`)),
    row(
      field("Minimum (min)", numberInput(line[least], save(least))),
      field("Maximum (min)", numberInput(line[most], save(most), { placeholder: "no limit" })),
    ),
  );
}
