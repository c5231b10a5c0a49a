// What the server sends. Times of day are minutes after the service day's midnight, and may pass 24:00.

export type Direction = "outbound" | "inbound";

export interface Place {
  id: string;
  name: string;
}

export interface Depot extends Place {
  capacity: number | null;
  modes: string[];
}

/** A row of `editor/payload.py`. `outbound` and `inbound` are the calls of its usual trips in the window. */
export interface Line {
  id: string;
  name: string;
  mode: string;
  colour: string;
  headway_min: number;
  timetabled: boolean;
  in_window: boolean;
  outbound: { stop: string }[];
  inbound: { stop: string }[];
  patterns: { direction: Direction; stops: string[] }[];
  figures: { vehicles: number | null };
}

/** The part of a day type that is being planned. */
export interface PlanningWindow {
  day_type: string;
  start: number;
  end: number;
}

export interface Band {
  start: number;
  end: number;
  headway_min: number;
  run_min: number;
  trips: number;
  is_even: boolean;
}

/** `pattern` is a place among the line's patterns. `times` has an entry for each stop of the grid. */
export interface GridTrip {
  id: string;
  start: number;
  pattern: number;
  block: string;
  times: (number | null)[];
}

/** `main_pattern` is the place among the line's patterns of the one whose run times the bands give. */
export interface DirectionDay {
  main_pattern: number | null;
  bands: Band[];
  departures: number[];
  grid: { stops: string[]; trips: GridTrip[] } | null;
}

/** The answer of `editor/line_day.py`. */
export interface DayAnswer {
  revision: number;
  line: string;
  day_type: string;
  directions: Partial<Record<Direction, DirectionDay>>;
  pattern_trips: number[];
}

export interface Figures {
  trips_per_day: number;
  service_hours_per_day: number;
  service_km_per_day: number;
  peak_vehicles: number;
  cost_per_year: number;
}

/** Each time at which the number of vehicles out changes, with that number. */
export type Curve = [time: number, vehicles: number][];

export interface Snapshot {
  total: Figures;
  lines: Record<string, Figures & { name: string; colour: string }>;
  vehicles_out: Curve;
}

/** The answer of `editor/figures.py`. */
export interface FiguresAnswer {
  revision: number;
  day: string;
  currency: string;
  now: Snapshot;
  baseline: Snapshot;
  window_vehicles: number;
  rule_warnings: Record<string, string[]>;
}
