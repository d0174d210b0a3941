// What the extension and its panel say to each other.

import type { Automaton, Place, Simulation, SimulationRequest, TraceFile } from "./report";

export type View = "trace" | "diagram" | "simulator";

export interface Model {
  fingerprint: string;
  automata: Automaton[];
}

export type ToPanel =
  /** Forgets the previous file. */
  | { kind: "file"; name: string }
  | { kind: "view"; view: View }
  | { kind: "model"; model: Model }
  /** The last model is no longer the text's. */
  | { kind: "broken"; reason: string }
  | { kind: "trace"; file: TraceFile; verdict?: string }
  | { kind: "outdated"; outdated: boolean }
  | { kind: "simulated"; id: number; simulation: Simulation }
  | { kind: "refused"; id: number; reason: string };

export type FromPanel =
  | { kind: "ready" }
  | { kind: "highlight"; places: Place[] }
  | { kind: "reveal"; place: Place }
  | { kind: "verifyAgain" }
  | { kind: "saveTrace" }
  | { kind: "openTrace" }
  | { kind: "exportSvg"; name: string; svg: string }
  | { kind: "simulate"; id: number; request: SimulationRequest };
