// What the extension and its panel say to each other.

import type {
  Automaton,
  Observations,
  Place,
  Run,
  Schedule,
  Simulation,
  SimulationRequest,
  Sweep,
  TraceChoice,
  TraceFile,
} from "./report";
import type { Plots } from "./sampled";

export type View = "trace" | "diagram" | "simulator" | "sweep" | "plots";

export interface Model {
  fingerprint: string;
  automata: Automaton[];
  /** Whether its runs have a Gantt chart. */
  hasChart?: boolean;
}

/** What the server says about the trace of a spec. */
export interface Remarks {
  choice?: TraceChoice;
  notes?: string[];
  values?: string[];
  /** In a sweep, the constants that it is a run for, such as "T = 8". */
  point?: string;
}

export interface ShownTrace extends Remarks {
  file: TraceFile;
  /** Whether it was opened from disk. Its verdict is then about the text of that time. */
  saved: boolean;
  /** The fingerprint of the model that the server replayed it on. */
  model: string;
  outdated: boolean;
  /** Beside an outdated trace: what has become of its spec, if that has a verdict again. */
  sequel?: string;
  /** Whether there is still a spec, or a finding, to check. */
  repeatable?: boolean;
  /** Whether its spec is being checked again. */
  searching?: boolean;
}

export type ToPanel =
  /** Forgets the previous file. */
  | { kind: "file"; uri: string; name: string }
  | { kind: "view"; view: View }
  | { kind: "model"; model: Model }
  /** The last model is no longer the text's. */
  | { kind: "broken"; reason: string }
  | { kind: "trace"; trace: ShownTrace }
  | {
      kind: "standing";
      standing: Pick<ShownTrace, "outdated" | "sequel" | "repeatable" | "searching">;
    }
  | { kind: "sweep"; sweep: Sweep }
  | { kind: "sweepOutdated" }
  | { kind: "plots"; plots: Plots }
  | { kind: "plotsOutdated" }
  | { kind: "pointOpened"; id: number }
  | { kind: "watches"; watches: string[] }
  | { kind: "observed"; id: number; observations: Observations }
  | { kind: "simulated"; id: number; simulation: Simulation }
  | { kind: "refused"; id: number; reason: string };

export type FromPanel =
  | { kind: "ready" }
  | { kind: "highlight"; places: Place[] }
  | { kind: "reveal"; place: Place }
  | { kind: "verifyAgain" }
  | { kind: "runSweep"; command: "verify" | "stop" }
  | { kind: "openPoint"; id: number; point: Record<string, number> }
  | { kind: "sampleAgain" }
  /** The run that comes so much later than the first that is shown. */
  | { kind: "openRun"; later: number }
  | { kind: "exportCsv"; name: string; csv: string }
  | { kind: "chooseTrace"; choice: TraceChoice }
  | { kind: "watching"; watches: string[] }
  | { kind: "observe"; id: number; model: string; run: Schedule; watches: string[] }
  | { kind: "viewed"; view: View }
  | { kind: "saveTrace" }
  | { kind: "saveRun"; model: string; run: Run }
  | { kind: "openTrace" }
  | { kind: "exportSvg"; name: string; svg: string }
  | { kind: "simulate"; id: number; model: string; request: SimulationRequest };
