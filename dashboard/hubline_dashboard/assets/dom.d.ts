// The types of dom.js, for the scripts that are type-checked.

/** What is false, empty or missing is left out. */
export type Child = Node | string | number | false | null | undefined | Child[];

export interface Properties {
  onclick?: (event: MouseEvent) => unknown;
  onchange?: (event: Event & { target: HTMLInputElement }) => unknown;
  onsubmit?: (event: SubmitEvent) => unknown;
  [attribute: string]: unknown;
}

export function el(tag: string, properties?: Properties, ...children: Child[]): HTMLElement;
export function render(node: Element, ...wanted: Child[]): void;
export function icon(path: string): SVGElement;
export function number(value: number, digits?: number): string;
export function count(value: number, noun: string): string;
export function byName(a: { name: string }, b: { name: string }): number;
