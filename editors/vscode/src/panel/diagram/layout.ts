// Places an automaton's parts. dagre arranges boxes in layers, and the curves are drawn between
// them. A location's box holds its circle, its name to the left and its self-loops to the right.

import { type EdgeLabel, Graph, layout as arrange, type NodeLabel } from "@dagrejs/dagre";
import type { Automaton, Location } from "../../common/report";
import {
  type Curve,
  curve,
  LOOP_REACH,
  type Point,
  type Port,
  RADIUS,
  selfLoop,
  spread,
} from "./curves";
import { edgeLabel, type Label, LINE_HEIGHT, locationLabel, MOST_LINES } from "./labels";

export const LOOP_GAP = 8;
const GAP = 6;
const MARGIN = 12;

/** `x` and `y` are its top left corner. */
export type PlacedLabel = Label & Point;

export interface PlacedEdge extends Curve {
  label: PlacedLabel;
  /** Further labels, each in a place of its own. */
  more?: PlacedLabel[];
  /** Whether a rule separates it from the self-loop above, whose curve it shares. */
  ruled?: boolean;
}

/** Its lists run parallel to the automaton's. */
export interface Layout {
  frame: Point & { width: number; height: number };
  locations: { centre: Point; label: PlacedLabel; more?: PlacedLabel[] }[];
  edges: PlacedEdge[];
}

interface Arc {
  from: string;
  to: string;
  label: Label;
  /** dagre fills in its position and its points. */
  route: EdgeLabel;
  placed?: PlacedEdge;
}

interface Node {
  location: Location;
  id: string;
  label: Label;
  loops: Arc[];
  /** dagre fills in its position. */
  box: NodeLabel;
  /** The ports of its upper and lower sides. */
  fans: [Port[], Port[]];
}

export function layOut(automaton: Automaton, mostLines = MOST_LINES): Layout {
  const arcs = automaton.edges.map((edge): Arc => {
    const label = edgeLabel(edge, mostLines);
    const { width, height } = label;
    const route: EdgeLabel = { width, height, labelpos: "r", labeloffset: GAP };
    return { from: edge.from, to: edge.to, label, route };
  });
  const nodes = automaton.locations.map((location, index): Node => {
    const label = locationLabel(location, automaton.instances.length > 1, mostLines);
    const loops = arcs.filter(({ from, to }) => from === to && from === location.name);
    const right = Math.max(RADIUS, ...loops.map((loop) => LOOP_REACH + GAP + loop.label.width));
    const height = Math.max(2 * RADIUS, label.height, stackHeight(loops));
    const box = { width: label.width + GAP + RADIUS + right, height };
    return { location, id: `n${index}`, label, loops, box, fans: [[], []] };
  });
  const byName = new Map(nodes.map((node) => [node.location.name, node]));
  const links = arcs.flatMap((arc) => {
    const [from, to] = [byName.get(arc.from), byName.get(arc.to)];
    return from && to && from !== to ? [{ arc, from, to }] : [];
  });

  const graph = new Graph<object, NodeLabel, EdgeLabel>({ multigraph: true });
  graph.setGraph({ nodesep: 24, edgesep: 16, ranksep: 64 });
  // dagre starts from the first node, which puts an initial location on top.
  const rank = (node: Node): number => (node.location.initial ? 0 : 1);
  for (const { id, box } of nodes.toSorted((a, b) => rank(a) - rank(b))) graph.setNode(id, box);
  links.forEach(({ arc, from, to }, index) => graph.setEdge(from.id, to.id, arc.route, `${index}`));
  arrange(graph);

  const boxes = [...nodes.map(({ box }) => box), ...links.map(({ arc }) => arc.route)];
  drawLinks(nodes, links, layerDepths(boxes));
  nodes.forEach(drawLoops);
  const bends = links.flatMap(({ arc }) => arc.route.points ?? []);
  return {
    frame: frameAround([...boxes, ...bends]),
    locations: nodes.map((node) => {
      const { x, y } = centreOf(node);
      const { width, height } = node.label;
      const label = { ...node.label, x: x - RADIUS - GAP - width, y: y - height / 2 };
      return { centre: { x, y }, label };
    }),
    edges: arcs.flatMap(({ placed }) => placed ?? []),
  };
}

/** `x` and `y` are its centre. */
type Box = Partial<Point & { width: number; height: number }>;

/** Half the height of the layer at a given level. */
function layerDepths(boxes: Box[]): (y: number) => number {
  const depths = new Map<number, number>();
  const depth = (y: number): number => depths.get(Math.round(y)) ?? 0;
  for (const { y = 0, height = 0 } of boxes)
    depths.set(Math.round(y), Math.max(depth(y), height / 2));
  return depth;
}

function drawLinks(
  nodes: Node[],
  links: { arc: Arc; from: Node; to: Node }[],
  depth: (y: number) => number,
): void {
  const port = (node: Node, towards: Point): Port => {
    const centre = centreOf(node);
    const made = { centre, depth: depth(centre.y), towards, angle: 0 };
    node.fans[towards.y < centre.y ? 0 : 1].push(made);
    return made;
  };
  const routed = links.map(({ arc, from, to }) => {
    const down = Math.sign(centreOf(to).y - centreOf(from).y);
    const runs = (arc.route.points ?? []).slice(1, -1).map(({ x, y }): [Point, Point] => [
      { x, y: y - down * depth(y) },
      { x, y: y + down * depth(y) },
    ]);
    const start = port(from, runs[0]?.[0] ?? centreOf(to));
    const end = port(to, runs.at(-1)?.[1] ?? centreOf(from));
    return { arc, runs, start, end };
  });
  for (const { fans, loops } of nodes) {
    const room = {
      left: RADIUS + GAP - 2,
      right: loops.length > 0 ? LOOP_REACH : RADIUS + 2 * GAP,
    };
    fans.forEach((ports) => spread(ports, room));
  }
  for (const { arc, runs, start, end } of routed) {
    const { x = 0, y = 0 } = arc.route;
    const label = { ...arc.label, x: x - arc.label.width / 2, y: y - arc.label.height / 2 };
    arc.placed = { ...curve(start, runs, end), label };
  }
}

function drawLoops(node: Node): void {
  const centre = centreOf(node);
  let y = centre.y - stackHeight(node.loops) / 2;
  node.loops.forEach((loop, index) => {
    const label = { ...loop.label, x: centre.x + LOOP_REACH + GAP, y };
    loop.placed = { ...selfLoop(centre), label, ruled: index > 0 };
    y += stackHeight([loop]) + LOOP_GAP;
  });
}

function stackHeight(loops: Arc[]): number {
  const heights = loops.map(({ label }) => Math.max(label.height, LINE_HEIGHT));
  return heights.reduce((sum, height) => sum + height + LOOP_GAP, -LOOP_GAP);
}

function centreOf({ box, label }: Node): Point {
  return { x: (box.x ?? 0) - box.width / 2 + label.width + GAP + RADIUS, y: box.y ?? 0 };
}

/** dagre's own frame leaves out the bends of edges. */
export function frameAround(boxes: Box[]): Layout["frame"] {
  const span = (centre: "x" | "y", size: "width" | "height"): [number, number] => {
    const ends = boxes.flatMap((box) => {
      const [middle, half] = [box[centre], (box[size] ?? 0) / 2];
      return middle === undefined ? [] : [middle - half, middle + half];
    });
    const low = Math.floor(ends.reduce((a, b) => Math.min(a, b), ends[0] ?? 0)) - MARGIN;
    return [low, Math.ceil(ends.reduce((a, b) => Math.max(a, b), ends[0] ?? 0)) + MARGIN - low];
  };
  const [[x, width], [y, height]] = [span("x", "width"), span("y", "height")];
  return { x, y, width, height };
}
