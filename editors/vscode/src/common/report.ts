// The JSON that the server shares with the command line.

/** Lines and columns count from 1, and columns count characters. */
export interface Place {
  file: string;
  line: number;
  column: number;
  end_line: number;
  end_column: number;
}

/** An exact time, such as "3/2". */
export type Time = string;

export interface State {
  locations: Record<string, string>;
  variables: Record<string, number | boolean>;
  clocks: Record<string, Time>;
  /** Only a sampled run has any. */
  doubles?: Record<string, string>;
}

/** An edge as one process takes it. */
export interface Move {
  process: string;
  from: string;
  to: string;
  /** The index among its automaton's edges. */
  edge: number;
  /** Likewise, the edges out of branch points that it goes on along. */
  branches?: number[];
  sync?: string;
  select?: string;
}

/** A wait, then the edges that fire together, the sender first. */
export interface Step {
  delay: Time;
  /** The clocks that stand still during the wait. */
  stopped?: string[];
  edges: Move[];
  state: State;
}

export interface Run {
  processes: string[];
  /** The variables whose 0 and 1 stand for false and true. */
  booleans?: string[];
  /** It is a run of a statistical query, whose clocks may have any rate. */
  sampled?: boolean;
  initial: State;
  steps: Step[];
}

export interface Trace extends Run {
  end: "reached" | "waits" | "stuck" | "error" | "loop";
  /** The first step that repeats, counted from 0. */
  loop?: number;
  zeno?: boolean;
  /** `step` is the number of steps taken before the mark. */
  marks?: { step: number; text: string }[];
  partial?: string;
  summary: string;
  failing?: Move[];
  /** Why it need not be a run of the model. */
  approximation?: string;
}

export type TraceChoice = "any" | "shortest" | "fastest" | { another: number };

/** A run without its later states. */
export interface Schedule {
  initial: State;
  steps: Pick<Step, "delay" | "edges">[];
}

/** It is `null` where the evaluation is invalid. */
export type Reading = number | boolean | Time | null;

export interface Series {
  expression: string;
  /** In the initial state, and after each step. */
  values: Reading[];
  /** Of a time: for each step, after its wait and before its edges. */
  waited?: Reading[];
}

export interface GanttRow {
  name: string;
  /** A later one is drawn over an earlier one. */
  bars: { label: string; stretches: [from: number, to: number, colour: number][] }[];
}

export interface Observations {
  gantt: GanttRow[];
  /** An array has one series for each element. */
  watches: { text: string; series: Series[]; error?: string }[];
}

export interface TraceFile {
  /** The fingerprint of the model that it is a run of. */
  model: string;
  /** The spec's name, or what else the trace shows. */
  name: string;
  formula?: string | null;
  verdict?: string | null;
  trace: Trace;
}

export interface Axis {
  name: string;
  values: number[];
}

/** The result at one point of a sweep. */
export interface Point {
  verdict: string;
  symbol: string;
  /** Such as "holds" or "≤ 26". */
  answer: string;
  /** One for each value, where it is a number. */
  numbers: (number | null)[];
  unexpected: boolean;
  remarks: string[];
  warned: boolean;
  hasTrace: boolean;
}

export interface Sweep {
  name: string;
  formula: string;
  axes: Axis[];
  /** The first axis varies slowest. One that is not checked yet is `null`. */
  points: (Point | null)[];
  summary: string | null;
  running: boolean;
}

/** Where UPPAAL's editor has put a location or an edge. */
export interface Drawing {
  /** A location's centre, or an edge's nails. */
  points: { x: number; y: number }[];
  labels: Record<string, { text: string; corner: { x: number; y: number } | null }>;
}

export interface Location {
  name: string;
  initial: boolean;
  urgent: boolean;
  committed: boolean;
  invariant?: string;
  /** Of the exponential delay. */
  rate?: string;
  /** Whether it is a branch point, and so no location. */
  branch?: boolean;
  drawing?: Drawing;
  place: Place;
}

export interface Edge {
  from: string;
  to: string;
  select?: string;
  guard?: string;
  sync?: string;
  assign?: string;
  probability?: string;
  drawing?: Drawing;
  place: Place;
}

export interface Automaton {
  name: string;
  place: Place;
  instances: string[];
  locations: Location[];
  edges: Edge[];
}

export interface DelayWindow {
  from: Time;
  from_strict: boolean;
  to: Time | null;
  to_strict: boolean;
  text: string;
}

export interface SimulationRequest {
  state?: State;
  take?: { transition?: number; delay?: Time };
  random?: { steps: number; seed: number };
}

export interface Simulation {
  processes: string[];
  booleans?: string[];
  initial?: State[];
  steps: Step[];
  state: State;
  transitions: { edges: Move[]; window: DelayWindow; delay: Time; error?: string }[];
  /** There are too many moves to list: `transitions` has some, and `blocked` is empty. */
  truncated?: boolean;
  waiting: DelayWindow;
  blocked: { edge: Move; reason: string; place?: Place }[];
  error?: string;
}
