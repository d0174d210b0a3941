// A Gantt chart: one row for each activity, with time running to the right, to scale.

import type { VNode } from "preact";
import { useLayoutEffect, useMemo, useRef, useState } from "preact/hooks";
import type { GanttRow, Run } from "../../common/report";
import { Button, useSize } from "../controls";
import { roundStep } from "../plots/axis";
import { elapsed } from "./run";
import type { Cursor } from "./Stepper";
import { approximate } from "./time";

const ROW = 18;
const NAMES = 110;
const MARGIN = 14;
/** An instant, or a short stretch of a long run, is still seen. */
const THINNEST = 1.5;
const TICK_SPACING = 70;
const MOST_ZOOM = 1024;
const MOST_ROWS = 200;

/** The colours that UPPAAL's manual names keep their meaning. */
const hues: Record<number, number> = { 0: 25, 1: 145, 2: 260, 3: 315, 5: 60, 6: 100, 9: 200 };

function paint(colour: number): string {
  return `oklch(0.68 0.16 ${hues[colour] ?? Math.round(Math.abs(colour) * 137.5) % 360})`;
}

function rounded(time: number): string {
  return String(Number(time.toPrecision(9)));
}

/** One outline for each colour of each bar, so that a long run is still few elements. */
function outlines(rows: GanttRow[], x: (time: number) => number): VNode[] {
  return rows.flatMap(({ bars }, row) =>
    bars.flatMap(({ stretches }) => {
      const paths = new Map<number, string>();
      for (const [from, to, colour] of stretches) {
        const width = Math.max(x(to) - x(from), THINNEST).toFixed(1);
        const box = `M${x(from).toFixed(1)} ${row * ROW + 3}h${width}v${ROW - 6}h-${width}z`;
        paths.set(colour, (paths.get(colour) ?? "") + box);
      }
      return [...paths].map(([colour, d]) => (
        <path d={d} fill={paint(colour)} data-colour={colour} />
      ));
    }),
  );
}

function describe({ name, bars }: GanttRow, time: number, slack: number): string {
  const found = bars.flatMap(({ label, stretches }) => {
    const hit = stretches.find(([from, to]) => from <= time && time <= Math.max(to, from + slack));
    return hit ? `${label} from ${rounded(hit[0])} to ${rounded(hit[1])}` : [];
  });
  return found.length > 0 ? `${name}: ${found.join("; ")}` : "";
}

export function Gantt({
  run,
  rows: all,
  cursor,
}: {
  run: Run;
  rows: GanttRow[];
  cursor: Cursor;
}): VNode {
  const scroller = useRef<HTMLDivElement>(null);
  const view = useSize(scroller);
  const [isOpen, setOpen] = useState(true);
  const [zoom, setZoom] = useState(1);
  const [left, setLeft] = useState(0);
  const [pointed, setPointed] = useState("");
  useLayoutEffect(() => setPointed(""), [all]);
  const rows = useMemo(() => all.slice(0, MOST_ROWS), [all]);
  const times = useMemo(() => elapsed(run).map(approximate), [run]);
  const duration = times.at(-1) || 1;
  const width = Math.max(view.width - NAMES, 4 * MARGIN) * zoom;
  const scale = (width - 2 * MARGIN) / duration;
  const x = (time: number): number => MARGIN + time * scale;
  const bars = useMemo(() => outlines(rows, x), [rows, scale]);
  const now = x(times[cursor.position] ?? 0);

  useLayoutEffect(() => {
    const element = scroller.current;
    const room = view.width - NAMES;
    if (element && (now < element.scrollLeft || now > element.scrollLeft + room)) {
      element.scrollLeft = now - room / 2;
    }
  }, [now, view.width]);

  const step = roundStep(TICK_SPACING / scale);
  const first = Math.floor(left / scale / step);
  const ticks = Array.from(
    { length: Math.ceil(view.width / TICK_SPACING) + 1 },
    (_, n) => (first + n) * step,
  ).filter((time) => time <= duration);
  const pointedAt = (event: MouseEvent): { time: number; row?: GanttRow } => {
    const box = (event.currentTarget as Element).getBoundingClientRect();
    const row = rows[Math.floor((event.clientY - box.top) / ROW)];
    return { time: (event.clientX - box.left - MARGIN) / scale, row };
  };
  const height = rows.length * ROW;
  return (
    <section class="gantt" aria-label="Gantt chart">
      <header>
        <Button icon={isOpen ? "next" : "previous"} onClick={() => setOpen(!isOpen)}>
          Gantt chart
        </Button>
        <span class="aside pointed">
          {pointed ||
            (all.length > rows.length && `the first ${rows.length} of ${all.length} rows`)}
        </span>
        <Button
          icon="minus"
          title="Show more time"
          disabled={zoom === 1}
          onClick={() => setZoom(zoom / 2)}
        />
        <Button
          icon="plus"
          title="Show less time"
          disabled={zoom === MOST_ZOOM}
          onClick={() => setZoom(zoom * 2)}
        />
      </header>
      <div
        class="chart"
        hidden={!isOpen}
        ref={scroller}
        onScroll={(event) => setLeft(event.currentTarget.scrollLeft)}
      >
        <div class="activities" style={{ width: `${NAMES}px`, lineHeight: `${ROW}px` }}>
          <div class="corner">time</div>
          {rows.map(({ name }) => (
            <div title={name}>{name}</div>
          ))}
        </div>
        <div>
          <svg class="axis" width={width} height={ROW}>
            {ticks.map((time) => (
              <text x={x(time)} y={ROW - 5}>
                {rounded(time)}
              </text>
            ))}
          </svg>
          <svg
            class="bars"
            width={width}
            height={height}
            onMouseMove={(event) => {
              const { time, row } = pointedAt(event);
              setPointed(row ? describe(row, time, (2 * THINNEST) / scale) : "");
            }}
            onMouseLeave={() => setPointed("")}
            onClick={(event) => {
              const { time } = pointedAt(event);
              cursor.choose(
                Math.max(
                  times.findLastIndex((it) => it <= time),
                  0,
                ),
              );
            }}
          >
            {ticks.map((time) => (
              <line class="tick" x1={x(time)} x2={x(time)} y2={height} />
            ))}
            <g>{bars}</g>
            <line class="now" x1={now} x2={now} y2={height} />
          </svg>
        </div>
      </div>
    </section>
  );
}
