// The types of city.js, for the scripts that are type-checked.
import type { Direction, Line, Place } from "./payload.js";

export function directionsOf(line: Line): Direction[];

export class City {
  stops: Map<string, Place>;
  lines: Map<string, Line>;
  modes: Map<string, object>;
  rules: Map<string, { warnings: string[] }>;
  sortedLines: Line[];
}
