// Draws an automaton with UPPAAL's shapes and colours.

import { render, type VNode } from "preact";
import type { Automaton, Edge, Location, Place } from "../../common/report";
import { classes } from "../controls";
import type { Moment } from "../run/run";
import { type Point, RADIUS } from "./curves";
import { CHARACTER, FONT_SIZE, LINE_HEIGHT } from "./labels";
import { type Layout, LOOP_GAP, type PlacedLabel } from "./layout";

/** For paper. On screen, the style sheet overrides these with the theme's colours. */
const ink = {
  paper: "#ffffff",
  line: "#33373f",
  rule: "#c4c8d0",
  location: "#bcc5e6",
  name: "#7d2a5a",
  invariant: "#a626a4",
  rate: "#b03a3a",
  probability: "#a35c00",
  select: "#857a00",
  guard: "#22803a",
  sync: "#007f8c",
  assign: "#2f45b5",
};

interface Props {
  automaton: Automaton;
  layout: Layout;
  scale?: number;
  moment?: Moment;
  /** Makes the parts clickable. */
  onOpen?: (place: Place) => void;
}

export function Picture({ automaton, layout, scale = 1, moment, onOpen }: Props): VNode {
  const { instances } = automaton;
  const { frame } = layout;
  const moves = moment?.moves.filter(({ process }) => instances.includes(process)) ?? [];
  const link = (place: Place, name: string): object =>
    onOpen
      ? {
          role: "link",
          tabindex: 0,
          "aria-label": name,
          onClick: () => onOpen(place),
          onKeyDown: (event: KeyboardEvent) => event.key === "Enter" && onOpen(place),
        }
      : {};
  const taken = new Set(moves.flatMap(({ edge, branches = [] }) => [edge, ...branches]));
  const branchPoints = new Set(automaton.locations.flatMap((it) => (it.branch ? it.name : [])));
  const edges = automaton.edges
    .map((edge, index) => ({ edge, index, taken: taken.has(index) }))
    // Those that were taken are drawn last, over any curve that they share.
    .sort((a, b) => Number(a.taken) - Number(b.taken));
  return (
    <svg
      class="picture"
      width={frame.width * scale}
      height={frame.height * scale}
      viewBox={`${frame.x} ${frame.y} ${frame.width} ${frame.height}`}
      font-family="monospace"
      font-size={FONT_SIZE}
    >
      <rect class="paper" {...frame} fill={ink.paper} />
      {edges.map(({ edge, index, taken }) => {
        const placed = layout.edges[index];
        if (placed === undefined) return undefined;
        const { path, head, label, ruled } = placed;
        return (
          <g
            key={index}
            class={classes("edge", taken && "taken")}
            {...link(edge.place, `${edge.from} to ${edge.to}`)}
          >
            <title>{describeEdge(edge)}</title>
            {onOpen && <path class="reach" d={path} />}
            <path
              class="line"
              d={path}
              fill="none"
              stroke={ink.line}
              stroke-width="1.2"
              stroke-dasharray={branchPoints.has(edge.from) ? "5 3" : undefined}
            />
            <path class="head" d={head} fill={ink.line} />
            {ruled && (
              <path class="rule" d={`M${label.x},${label.y - LOOP_GAP / 2}h24`} stroke={ink.rule} />
            )}
            {[label, ...(placed.more ?? [])].map((it) => (
              <Text label={it} anchor="start" />
            ))}
          </g>
        );
      })}
      {automaton.locations.map((location, index) => {
        const placed = layout.locations[index];
        if (placed === undefined) return undefined;
        const here = instances.filter((name) => moment?.state.locations[name] === location.name);
        return (
          <g
            class={classes("location", here.length > 0 && "current")}
            {...link(location.place, location.name)}
          >
            <title>{describeLocation(location, here)}</title>
            <Circle location={location} centre={placed.centre} />
            <Text label={placed.label} anchor="end" />
            {placed.more?.map((label) => (
              <Text label={label} anchor="start" />
            ))}
            {here.length > 0 && instances.length > 1 && (
              <Occupants names={here} label={placed.label} />
            )}
          </g>
        );
      })}
    </svg>
  );
}

function Circle({ location, centre: { x, y } }: { location: Location; centre: Point }): VNode {
  if (location.branch) {
    // Edges end at the rim of a location, so the dot has a faint one.
    return (
      <g class="circle branch" fill="none" stroke={ink.line}>
        <circle cx={x} cy={y} r={RADIUS} stroke-dasharray="1 3" />
        <circle class="head" cx={x} cy={y} r={RADIUS / 3} fill={ink.line} />
      </g>
    );
  }
  // UPPAAL's "C" and "U" are the same open ring, turned.
  const ring = location.committed
    ? `M${x + 4},${y - 4}A5.4,5.4 0 1 0 ${x + 4},${y + 4}`
    : location.urgent && `M${x - 4.2},${y - 5.5}v6.5a4.2,4.2 0 0 0 8.4,0v-6.5`;
  return (
    <g class="circle" fill="none" stroke={ink.line} stroke-width="1.2">
      <circle class="disc" cx={x} cy={y} r={RADIUS} fill={ink.location} />
      {location.initial && <circle class="initial" cx={x} cy={y} r={RADIUS - 4} />}
      {ring && (
        <path class={location.committed ? "committed" : "urgent"} d={ring} stroke-width="1.7" />
      )}
    </g>
  );
}

function Text({ label, anchor }: { label: PlacedLabel; anchor: "start" | "end" }): VNode {
  const { x, y, width, height, lines } = label;
  return (
    <>
      {height > 0 && (
        <rect
          class="plate"
          x={x - 3}
          y={y - 1}
          width={width + 6}
          height={height + 2}
          rx="3"
          fill="none"
        />
      )}
      {lines.map(({ role, text }, index) => (
        <text
          class={role}
          x={anchor === "start" ? x : x + width}
          y={y + index * LINE_HEIGHT + FONT_SIZE - 0.5}
          text-anchor={anchor}
          font-weight={role === "name" ? "bold" : undefined}
          fill={ink[role]}
        >
          {text}
        </text>
      ))}
    </>
  );
}

/** Which of several instances are in a location: their arguments if those fit, else how many. */
function Occupants({ names, label }: { names: string[]; label: PlacedLabel }): VNode {
  const ids = names.map((name) => /\((.*)\)$/.exec(name)?.[1] ?? name).join(" ");
  const text = ids.length <= 5 ? ids : `×${names.length}`;
  const width = text.length * 5.5 + 8;
  const nameStart = label.x + label.width - (label.lines[0]?.text.length ?? 0) * CHARACTER;
  return (
    <g class="occupants" transform={`translate(${nameStart - width - 3},${label.y - 0.5})`}>
      <rect width={width} height="14" rx="7" />
      <text x={width / 2} y="10.2" text-anchor="middle" font-size="9">
        {text}
      </text>
    </g>
  );
}

function describeEdge({ from, to, select, guard, sync, assign, probability }: Edge): string {
  const parts = Object.entries({ select, guard, sync, assign, probability }).filter(
    ([, text]) => text,
  );
  return [`${from} → ${to}`, ...parts.map((part) => part.join(" "))].join("\n");
}

function describeLocation(location: Location, occupants: string[]): string {
  const kinds = (["initial", "urgent", "committed", "branch"] as const).filter(
    (kind) => location[kind],
  );
  const rate = location.rate && `rate ${location.rate}`;
  const lines = [
    [location.name, ...kinds].join(", "),
    location.invariant,
    rate,
    occupants.join(", "),
  ];
  return lines.filter(Boolean).join("\n");
}

/** A file that needs no style sheet. */
export function toSvg(automaton: Automaton, layout: Layout): string {
  const holder = document.createElement("div");
  render(<Picture automaton={automaton} layout={layout} />, holder);
  return new XMLSerializer().serializeToString(holder.firstChild ?? holder);
}
