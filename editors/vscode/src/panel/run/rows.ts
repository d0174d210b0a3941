// The rows of a timeline: steps that pass the filter, and the notes between them.

import type { Run, Trace } from "../../common/report";
import { assignments } from "./run";

export interface Filter {
  /** Words that must all occur in a step. */
  text: string;
  hidden: ReadonlySet<string>;
}

export const noFilter: Filter = { text: "", hidden: new Set() };

export interface Note {
  tone: "mark" | "loop" | "end" | "error";
  text: string;
}

export type Row = { position: number; looped: boolean; note?: Note };

export function rowsOf(run: Run | Trace, filter: Filter): Row[] {
  const words = filter.text.toLowerCase().split(/\s+/).filter(Boolean);
  const passes = (position: number): boolean => {
    const moves = run.steps[position - 1]?.edges ?? [];
    const shown = moves.filter(({ process }) => !filter.hidden.has(process));
    if (moves.length > 0 && shown.length === 0) return false;
    if (words.length === 0) return true;
    const names = shown.map((m) => `${m.process}.${m.from} ${m.process}.${m.to} ${m.sync ?? ""}`);
    const text = [...names, ...assignments(run, position)].join(" ").toLowerCase();
    return words.every((word) => text.includes(word));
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
