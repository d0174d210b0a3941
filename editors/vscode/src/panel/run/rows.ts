// The rows of a timeline: steps that pass the filter, and the notes between them.

import type { Run, Trace } from "../../common/report";
import { assignments, changes } from "./run";

export interface Filter {
  /** Names and numbers that must all occur in a step, whole. */
  text: string;
  /** A variable or clock that a step must change. */
  variable?: string;
  hidden: ReadonlySet<string>;
}

export const noFilter: Filter = { text: "", hidden: new Set() };

export interface Note {
  tone: "mark" | "loop" | "end" | "error";
  text: string;
}

export type Row = { position: number; looped: boolean; note?: Note };

export function rowsOf(run: Run | Trace, filter: Filter): Row[] {
  const words = filter.text.split(/\s+/).filter(Boolean).map(whole);
  const passes = (position: number): boolean => {
    const moves = run.steps[position - 1]?.edges ?? [];
    const shown = moves.filter(({ process }) => !filter.hidden.has(process));
    if (moves.length > 0 && shown.length === 0) return false;
    if (filter.variable !== undefined && !changes(run, position, filter.variable)) return false;
    if (words.length === 0) return true;
    const names = shown.map((m) => `${m.process}.${m.from} ${m.process}.${m.to} ${m.sync ?? ""}`);
    const text = [...names, ...assignments(run, position)].join(" ");
    return words.every((word) => word.test(text));
  };
  const notes = "end" in run ? notesOf(run) : new Map<number, Note[]>();
  const loop = ("end" in run ? run.loop : undefined) ?? Infinity;
  const rows: Row[] = [];
  for (let position = 0; position <= run.steps.length; position++) {
    const looped = position > loop;
    if (position === 0 || passes(position)) rows.push({ position, looped });
    for (const note of notes.get(position) ?? []) {
      rows.push({ position, looped: looped || note.tone === "loop", note });
    }
  }
  return rows;
}

/** Matches the word in any case, unless it is part of a longer name or number. */
function whole(word: string): RegExp {
  const [start, end] = [/^\w/, /\w$/].map((edge) => (edge.test(word) ? "\\b" : ""));
  return new RegExp(`${start}${word.replace(/\W/g, "\\$&")}${end}`, "i");
}

/** The notes that follow each position. */
function notesOf(trace: Trace): Map<number, Note[]> {
  const notes = new Map<number, Note[]>();
  const put = (position: number, note: Note): void => {
    notes.set(position, [...(notes.get(position) ?? []), note]);
  };
  for (const { step, text } of trace.marks ?? []) put(step, { tone: "mark", text });
  if (trace.loop !== undefined) {
    put(trace.loop, { tone: "loop", text: `${trace.zeno ? "a Zeno loop" : "a loop"} starts here` });
  }
  const tone = trace.end === "loop" || trace.end === "error" ? trace.end : "end";
  put(trace.steps.length, { tone, text: trace.summary });
  return notes;
}

/** The shown position that lies `by` shown steps from `position`, or as far as there are any. */
export function stepFrom(rows: Row[], position: number, by: number): number {
  const shown = rows.filter((row) => !row.note).map((row) => row.position);
  const ahead =
    by > 0 ? shown.filter((p) => p > position) : shown.filter((p) => p < position).reverse();
  return ahead[Math.min(Math.abs(by), ahead.length) - 1] ?? position;
}
