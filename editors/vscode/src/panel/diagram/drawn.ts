// Places an automaton's parts where its author has, in UPPAAL's editor.

import type { Automaton, Drawing } from "../../common/report";
import { type Point, RADIUS, selfLoop, throughNails } from "./curves";
import { CHARACTER, LINE_HEIGHT, type Role } from "./labels";
import { frameAround, type Layout, type PlacedLabel } from "./layout";

/** Beyond the circle: room for a self-loop, and for the badge of the instances that are there. */
const LOCATION_ROOM = 7 * RADIUS;

/** There is none unless every location has a place of its own. */
export function asDrawn(automaton: Automaton): Layout | undefined {
  const centres = new Map(automaton.locations.map((it) => [it.name, it.drawing?.points[0]]));
  const places = new Set([...centres.values()].flatMap((it) => (it ? `${it.x} ${it.y}` : [])));
  if (places.size === 0 || places.size < automaton.locations.length) return undefined;
  const centreOf = (name: string): Point => centres.get(name) ?? { x: 0, y: 0 };

  const locations = automaton.locations.map(({ name, drawing }) => {
    const centre = centreOf(name);
    const labels = labelsOf(drawing, { x: centre.x - RADIUS, y: centre.y + RADIUS + 2 });
    const named = labels.find(({ lines }) => lines[0]?.role === "name");
    const label = named ?? noLabel({ x: centre.x - RADIUS, y: centre.y - RADIUS });
    return { centre, label, more: labels.filter((it) => it !== named) };
  });
  const edges = automaton.edges.map(({ from, to, drawing }) => {
    const [start, end, nails] = [centreOf(from), centreOf(to), drawing?.points ?? []];
    const curve =
      from === to && nails.length === 0 ? selfLoop(start) : throughNails(start, nails, end);
    const middle = nails[0] ?? { x: (start.x + end.x) / 2, y: (start.y + end.y) / 2 };
    const [label = noLabel(middle), ...more] = labelsOf(drawing, middle);
    return { ...curve, label, more };
  });

  const labels = [...locations, ...edges].flatMap(({ label, more }) => [label, ...more]);
  const frame = frameAround([
    ...locations.map(({ centre }) => ({ ...centre, width: LOCATION_ROOM, height: 3 * RADIUS })),
    ...labels.map((it) => ({ ...it, x: it.x + it.width / 2, y: it.y + it.height / 2 })),
    ...automaton.edges.flatMap(({ drawing }) => drawing?.points ?? []),
  ]);
  return { frame, locations, edges };
}

/** Those without a corner of their own are stacked from `spare` downwards. */
function labelsOf(drawing: Drawing | undefined, spare: Point): PlacedLabel[] {
  let { y } = spare;
  return Object.entries(drawing?.labels ?? {}).flatMap(([role, { text, corner }]) => {
    if (text.trim() === "") return [];
    const texts = text.trimEnd().split(/\r\n?|\n/);
    const lines = texts.map((line) => ({ role: role as Role, text: line.trim() }));
    const longest = lines.reduce((most, line) => Math.max(most, line.text.length), 0);
    const size = { width: Math.ceil(longest * CHARACTER), height: lines.length * LINE_HEIGHT };
    const label = { lines, ...size, ...(corner ?? { x: spare.x, y }) };
    if (!corner) y += size.height;
    return [label];
  });
}

function noLabel(corner: Point): PlacedLabel {
  return { lines: [], width: 0, height: 0, ...corner };
}
