// The types of editor.js, for the scripts that are type-checked.
import type { City } from "./city.js";
import type { Drawer } from "./drawer.js";
import type { LineDay } from "./line-day.js";
import type { Link } from "./link.js";
import type { LiveFigures } from "./live-figures.js";
import type { Direction, PlanningWindow } from "./payload.js";

export class Editor {
  root: HTMLElement;
  city: City;
  link: Link;
  day: LineDay;
  drawer: Drawer;
  figures: LiveFigures;
  state: { baseline: number; day_types: { id: string; name: string }[]; window: PlanningWindow };
  look: { selection: { table: string; id: string } | null; pattern?: string[]; vehicles?: Record<string, number> };
  direction: Direction;
  error: string | null;
  map: { redraw(): void };
  tools: { name: string; use(name: string): void };
  page: { tell(component: object, name: string, value: unknown): void };
  component: object;

  /** Sends one of the edits of `hubline.scenario.edits`. It resolves once the server has made or refused it. */
  edit(edit: { op: string; [field: string]: unknown }): Promise<{ error?: string }>;
  select(table: string | null, id?: string, options?: { goTo: boolean }): void;
  refresh(): void;
}
