// The values of a sweep as lines over the constant that goes across.

import { roundStep } from "../plots/axis";
import type { Cell, Slice } from "./slice";

export interface Line {
  label: string;
  /** A point without a number leaves a gap between two of them. */
  stretches: { cell: Cell; y: number }[][];
}

export function linesOf({ down, rows }: Slice): Line[] {
  const lines = rows.flatMap(({ value, cells }) => {
    const measures = Math.max(0, ...cells.map(({ point }) => point?.numbers.length ?? 0));
    const ordered = [...cells].sort((a, b) => a.value - b.value);
    return Array.from({ length: measures }, (_, measure) => {
      const stretches: Line["stretches"] = [[]];
      for (const cell of ordered) {
        const y = cell.point?.numbers[measure];
        if (typeof y === "number") stretches.at(-1)?.push({ cell, y });
        else stretches.push([]);
      }
      const parts = [down && `${down.name} = ${value}`, measures > 1 && `value ${measure + 1}`];
      const label = parts.filter(Boolean).join(", ");
      return { label, stretches: stretches.filter(({ length }) => length > 0) };
    });
  });
  return lines.filter(({ stretches }) => stretches.length > 0);
}

/** About five round numbers that span these. They are whole if these all are. */
export function ticksFor(numbers: number[]): number[] {
  const [least, most] = [Math.min(...numbers), Math.max(...numbers)];
  const rough = (most - least || Math.abs(most) || 1) / 5;
  const round = roundStep(rough);
  const step = numbers.every(Number.isInteger) ? Math.max(round, 1) : round;
  const first = Math.floor(least / step);
  const length = Math.max(Math.ceil(most / step) - first, 1) + 1;
  return Array.from({ length }, (_, index) => Number(((first + index) * step).toPrecision(12)));
}
