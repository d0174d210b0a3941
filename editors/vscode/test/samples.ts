// Made-up answers of the server.

import type { Automaton, Edge, Location, Place, State, Step, Trace } from "../src/common/report";

export function place(line: number): Place {
  return { file: "model.tas", line, column: 1, end_line: line, end_column: 2 };
}

export function automaton(
  name: string,
  instances: string[],
  locations: (Pick<Location, "name"> & Partial<Location>)[],
  edges: Omit<Edge, "place">[],
): Automaton {
  const plain = { urgent: false, committed: false, place: place(1) };
  return {
    name,
    instances,
    place: place(1),
    locations: locations.map((location, index) => ({
      ...plain,
      initial: index === 0,
      ...location,
    })),
    edges: edges.map((edge, index) => ({ ...edge, place: place(10 + index) })),
  };
}

export const nodes = ["Node(0)", "Node(1)", "Node(2)"];

export const ring = automaton(
  "Node",
  nodes,
  [{ name: "idle" }, { name: "busy", invariant: "x <= 1" }],
  [
    { from: "busy", to: "idle", sync: "pass[next]!", assign: "passes++" },
    { from: "idle", to: "busy", sync: "pass[id]?", assign: "x = 0" },
  ],
);

/** A token goes round three nodes, one hop every half unit. The last three hops are a loop. */
export function ringTrace(length: number): Trace {
  const state = (hops: number): State => ({
    locations: Object.fromEntries(nodes.map((n, i) => [n, i === hops % 3 ? "busy" : "idle"])),
    variables: { passes: hops },
    clocks: Object.fromEntries(
      nodes.map((n, i) => [`${n}.x`, ["0", "1/2", "1"][Math.min((hops - i + 3) % 3, hops)]]),
    ),
  });
  const steps = Array.from({ length }, (_, hop): Step => {
    const next = (hop + 1) % 3;
    const edges = [
      { process: nodes[hop % 3], from: "busy", to: "idle", edge: 0, sync: `pass[${next}]!` },
      { process: nodes[next], from: "idle", to: "busy", edge: 1, sync: `pass[${next}]?` },
    ];
    return { delay: "1/2", edges, state: state(hop + 1) };
  });
  const summary = "the last three steps repeat for ever";
  return { processes: nodes, initial: state(0), steps, end: "loop", loop: length - 3, summary };
}
