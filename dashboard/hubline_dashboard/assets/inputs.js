// Inputs for a line's service, and small forms that are sent as a whole.
import { parseClock } from "./clock.js";
import { el, icon } from "./dom.js";

/** @import { Child } from "./dom.js" */
/** @import { Editor } from "./editor.js" */

export const ICONS = {
  remove: "M5 5l10 10M15 5L5 15",
  split: "M10 3v14M6 7l-3 3 3 3M14 7l3 3-3 3",
  copy: "M7 7h9v9H7zM4 13V4h9",
};

/** Something typed that cannot be used. Its message is for the user. */
export class Refusal extends Error {}

/**
 * The time of day in a field's text. Throws a Refusal if there is none.
 * @param {string} text
 */
export function timeIn(text) {
  const time = parseClock(text);
  if (time !== null) return time;
  const problem = text.trim() ? `“${text.trim()}” is not a time of day.` : "A time is missing.";
  throw new Refusal(`${problem} Write it like 07:30, and 25:00 for 1 am.`);
}

/**
 * Does something for the user, and shows them a Refusal as the server's own are shown.
 * @param {Editor} editor
 * @param {() => unknown} action
 */
export async function attempt(editor, action) {
  try {
    await action();
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    editor.error = error.message;
  }
  editor.refresh();
}

/**
 * A form that is sent with its main button, or with Enter.
 * @param {Editor} editor
 * @param {string} name
 * @param {() => unknown} send
 * @param {Child[]} children
 */
export function form(editor, name, send, ...children) {
  /** @param {SubmitEvent} event */
  const onsubmit = (event) => {
    event.preventDefault();
    attempt(editor, send);
  };
  return el("form.hl-form", { onsubmit, "aria-label": name, "data-key": name }, children);
}

/** @param {string} label */
export const submitButton = (label) => el("button.hl-primary", { type: "submit" }, label);

/**
 * @param {string} title
 * @param {string} path
 * @param {() => unknown} onclick
 */
export function iconButton(title, path, onclick) {
  return el("button.hl-plain.hl-icon", { type: "button", title, "aria-label": title, onclick }, icon(path));
}

/**
 * A list to choose from, whose entries have names other than their ids.
 * @param {string} label
 * @param {string} value
 * @param {{ id: string, name: string }[]} options
 * @param {(id: string) => unknown} save
 */
export function namedChoice(label, value, options, save) {
  const entries = options.map(({ id, name }) => el("option", { value: id }, name));
  return el("select", { value, "aria-label": label, onchange: ({ target }) => save(target.value) }, entries);
}

/**
 * Puts a member into a set, or takes it out.
 * @param {Set<string>} set
 * @param {string} member
 * @param {boolean} isIn
 */
export function setMember(set, member, isIn) {
  if (isIn) set.add(member);
  else set.delete(member);
}
