// What the server offers beyond standard LSP.

import { NotificationType, type Range, RequestType } from "vscode-languageclient";
import type { Remarks } from "../common/messages";
import type {
  Automaton,
  Observations,
  Schedule,
  Simulation,
  SimulationRequest,
  Sweep,
  TraceFile,
} from "../common/report";
import type { Plots } from "../common/sampled";

export interface Spec {
  name: string;
  formula: string;
  /** A hash of all that its verdict depends on, or `null` while it can have none. */
  key: string | null;
  range: Range;
  state: "idle" | "queued" | "running" | "done";
  /** How far a long search has come. */
  progress?: string;
  verdict?: string;
  label?: string;
  /** The answers of a spec that asks for a value, such as "≤ 5". */
  values?: string[];
  /** Whether the verdict, or the value, is what the spec expects. */
  expected?: boolean;
  seconds?: number;
  message?: string;
  outdated: boolean;
  hasTrace: boolean;
  hasPlots?: boolean;
  /** Only a spec with a sweep has it. */
  pointsDone?: number;
}

export interface FileSpecs {
  uri: string;
  /** The model's fingerprint, or `null` while it has errors. */
  model: string | null;
  specs: Spec[];
  checkingHealth?: boolean;
  /** The file is closed, and the server follows it no longer. */
  forgotten?: boolean;
}

/** The URI of each file that an answer names. */
export type Files = Record<string, string>;

export interface TraceTarget {
  uri: string;
  spec?: string;
  /** The constants at one point of the spec's sweep. */
  point?: Record<string, number>;
  health?: string;
}

interface Document {
  uri: string;
}

function request<P, R>(name: string): RequestType<P, R, void> {
  return new RequestType(`ananke/${name}`);
}

export const specsChanged = new NotificationType<FileSpecs>("ananke/specs");

export const requests = {
  trace: request<TraceTarget, TraceFile & Remarks & { files?: Files }>("trace"),
  sweep: request<Document & { spec: string }, Sweep>("sweep"),
  plots: request<Document & { spec: string }, Plots>("plots"),
  observe: request<
    Document & { run: Schedule; watches: string[] },
    { model: string; observations: Observations }
  >("observe"),
  openTrace: request<
    Document & { text: string },
    TraceFile & { files?: Files; savedModel?: string }
  >("openTrace"),
  automata: request<
    Document,
    { model: string; automata: Automaton[]; hasChart: boolean; files: Files }
  >("automata"),
  simulate: request<
    Document & { request: SimulationRequest },
    { model: string; simulation: Simulation }
  >("simulate"),
  explanation: request<Document & { spec: string }, { markdown: string }>("explanation"),
  convert: request<Document, { text: string }>("convert"),
  newSpecFile: request<Document, { text: string }>("newSpecFile"),
};
