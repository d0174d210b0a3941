// Moves through a run, with buttons and with the keyboard.

import type { VNode } from "preact";
import { useLayoutEffect } from "preact/hooks";
import { Button } from "../controls";
import { type Row, stepFrom } from "./rows";

/** A run's chosen step, and the steps that can be chosen. */
export interface Cursor {
  rows: Row[];
  position: number;
  length: number;
  choose: (position: number) => void;
  /** Goes to the next step that changes a variable, or else round to the first. */
  nextChange: (path: string) => void;
  /** Goes to the chosen step's edge in the text. */
  open: () => void;
}

const strides: Record<string, number> = {
  ArrowUp: -1,
  ArrowDown: 1,
  PageUp: -10,
  PageDown: 10,
  Home: -Infinity,
  End: Infinity,
};

export function Stepper({ rows, position, length, choose, open }: Cursor): VNode {
  const move = (by: number): void => choose(stepFrom(rows, position, by));
  useLayoutEffect(() => {
    const onKey = (event: KeyboardEvent): void => {
      const target = event.target as Element;
      if (event.ctrlKey || event.metaKey || event.altKey || target.closest("input, select")) return;
      const stride = strides[event.key];
      if (stride !== undefined) {
        event.preventDefault();
        move(stride);
      } else if (event.key === "Enter" && target.matches("body, .timeline")) {
        open();
      }
    };
    addEventListener("keydown", onKey);
    return () => removeEventListener("keydown", onKey);
  });
  const atStart = position === 0;
  const atEnd = stepFrom(rows, position, 1) === position;
  return (
    <div class="stepper">
      <Button
        icon="first"
        title="Initial state (Home)"
        disabled={atStart}
        onClick={() => move(-Infinity)}
      />
      <Button icon="previous" title="Step back (Up)" disabled={atStart} onClick={() => move(-1)} />
      <Button icon="next" title="Step forward (Down)" disabled={atEnd} onClick={() => move(1)} />
      <Button icon="last" title="Last step (End)" disabled={atEnd} onClick={() => move(Infinity)} />
      <span class="position" aria-live="polite">
        Step {position} of {length}
      </span>
    </div>
  );
}
