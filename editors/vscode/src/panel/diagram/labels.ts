// The text on a diagram, broken into lines and measured.

import type { Edge, Location } from "../../common/report";

export const FONT_SIZE = 11;
export const LINE_HEIGHT = 14;
/** No common monospaced font is wider. */
export const CHARACTER = FONT_SIZE * 0.61;
/** Left of a name, for the badge that says which instances are there. */
export const BADGE_ROOM = 38;
const MOST_CHARACTERS = 30;
/** Of one part of a label, on screen. Its tooltip has the rest. */
export const MOST_LINES = 5;

export type Role =
  "name" | "invariant" | "rate" | "select" | "guard" | "sync" | "assign" | "probability";

export interface Label {
  lines: { role: Role; text: string }[];
  width: number;
  height: number;
}

export function locationLabel(
  { name, invariant, rate, branch }: Location,
  badge: boolean,
  mostLines: number,
): Label {
  const text = label(branch ? {} : { name, invariant, rate: rate && `rate ${rate}` }, mostLines);
  const firstLine = (text.lines[0]?.text.length ?? 0) * CHARACTER + (badge ? BADGE_ROOM : 0);
  return { ...text, width: Math.max(text.width, Math.ceil(firstLine)) };
}

export function edgeLabel(edge: Edge, mostLines: number): Label {
  const { select, guard, sync, assign } = edge;
  const probability = edge.probability && `weight ${edge.probability}`;
  return label({ select, guard, sync, assign, probability }, mostLines);
}

function label(parts: Partial<Record<Role, string>>, mostLines: number): Label {
  const lines = Object.entries(parts).flatMap(([role, text]) =>
    wrap(text ?? "", mostLines).map((line) => ({ role: role as Role, text: line })),
  );
  const longest = Math.max(0, ...lines.map(({ text }) => text.length));
  return { lines, width: Math.ceil(longest * CHARACTER), height: lines.length * LINE_HEIGHT };
}

/** Breaks after a comma or a Boolean operator if it can, else at a space, else anywhere. */
export function wrap(text: string, mostLines = MOST_LINES): string[] {
  const lines: string[] = [];
  let rest = text.replace(/\s+/g, " ").trim();
  while (rest.length > MOST_CHARACTERS) {
    const start = rest.slice(0, MOST_CHARACTERS);
    if (lines.length === mostLines - 1) return [...lines, `${start.slice(0, -1)}…`];
    const line = /^.*(?:[,;]|&&|\|\||\band\b|\bor\b)/.exec(start) ??
      /^.*\S /.exec(start) ?? [start];
    lines.push(line[0].trimEnd());
    rest = rest.slice(line[0].length).trimStart();
  }
  return rest === "" ? lines : [...lines, rest];
}
