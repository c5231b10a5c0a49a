// The types of fields.js, for the scripts that are type-checked.
import type { Child, Properties } from "./dom.js";

/** What a number field holds. Text that is no number goes to the server, which says what is wrong. */
export type Typed = number | string | null;

export function field(label: string, input: HTMLElement): HTMLElement;
export function row(...children: Child[]): HTMLElement;
export function button(label: Child, onclick: () => unknown, properties?: Properties): HTMLElement;
export function swatch(line: { colour: string }): HTMLElement;
export function textInput(value: string, save: (text: string) => unknown, properties?: Properties): HTMLElement;
export function numberInput(value: Typed, save: (value: Typed) => unknown, properties?: Properties): HTMLElement;
export function tick(label: Child, checked: boolean, save: (checked: boolean) => unknown): HTMLElement;
