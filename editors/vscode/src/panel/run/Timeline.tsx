// One lane for each process, with time running downwards. Only the rows in view exist.

import type { VNode } from "preact";
import { useLayoutEffect, useMemo, useRef, useState } from "preact/hooks";
import type { Observations, Run, Time } from "../../common/report";
import { classes, Sentence, useSize } from "../controls";
import { Plot, scaleOf } from "./Plot";
import { assignments, channelOf, elapsed, momentAt } from "./run";
import type { Row } from "./rows";
import type { Cursor } from "./Stepper";
import { readable } from "./time";

const ROW = 42;
const HEADER = 30;
const SPARE_ROWS = 8;
/** The widest that a character of a location's name gets. */
const CHARACTER = 6.7;
const PILL_PADDING = 16;
const PLOT = { narrowest: 36, widest: 88 };

interface Props {
  run: Run;
  hidden: ReadonlySet<string>;
  cursor: Cursor;
  observations?: Observations;
}

interface Lanes {
  processes: string[];
  gutter: number;
  width: number;
}

/** Colours a process's parts the same way everywhere. */
export function hue(processes: string[], process: string): Record<string, string> {
  const hues = [255, 160, 55, 315, 205, 15, 115, 285];
  return { "--hue": String(hues[processes.indexOf(process) % hues.length] ?? 0) };
}

export function Timeline({ run, hidden, cursor, observations }: Props): VNode {
  const { rows, position } = cursor;
  const scroller = useRef<HTMLDivElement>(null);
  const view = useSize(scroller);
  const [top, setTop] = useState(0);
  const times = useMemo(() => elapsed(run), [run]);
  const longest = useMemo(() => longestTexts(run, times), [run, times]);

  const processes = run.processes.filter((process) => !hidden.has(process));
  const watches = observations?.watches;
  const scales = useMemo(() => watches?.flatMap((it) => it.series.map(scaleOf)) ?? [], [watches]);
  // The plots stay in view, so they leave the larger part to the lanes.
  const room = view.width * 0.4;
  const plotted = scales.slice(0, Math.max(1, Math.floor(room / PLOT.narrowest)));
  const plot = Math.min(Math.floor(room / Math.max(plotted.length, 1)), PLOT.widest);
  const plots = plot * plotted.length;
  const gutter = 30 + (String(run.steps.length).length + longest.time) * CHARACTER + plots;
  const fitting = Math.floor((view.width - gutter - 6) / Math.max(processes.length, 1));
  const width = Math.max(longest.name * CHARACTER + PILL_PADDING + 10, Math.min(fitting, 220));
  const lanes = { processes, gutter, width };

  const chosen = useMemo(
    () => rows.findIndex((row) => row.position === position && !row.note),
    [rows, position],
  );
  useLayoutEffect(() => {
    const element = scroller.current;
    if (element === null || chosen < 0) return;
    // With one row to spare on each side, so that a note beside the step shows too.
    const earliest = (chosen + 2) * ROW + HEADER - element.clientHeight;
    const latest = Math.max((chosen - 1) * ROW, Math.min(earliest, chosen * ROW));
    element.scrollTop = Math.min(Math.max(element.scrollTop, earliest), latest);
    setTop(element.scrollTop);
  }, [chosen, run, view.height]);

  useLayoutEffect(() => {
    const element = scroller.current;
    const moving = momentAt(run, position).moves.map(({ process }) => processes.indexOf(process));
    // The sender comes last, so it wins where not all fit.
    for (const lane of moving.filter((lane) => lane >= 0).reverse()) {
      if (element === null) return;
      const least = gutter + (lane + 1) * width - element.clientWidth;
      element.scrollLeft = Math.min(Math.max(element.scrollLeft, least), lane * width);
    }
  }, [position, run, hidden, view.width, plots]);

  const first = Math.max(0, Math.floor(top / ROW) - SPARE_ROWS);
  const shown = rows.slice(first, Math.ceil((top + view.height) / ROW) + SPARE_ROWS);
  return (
    <div
      class="timeline"
      ref={scroller}
      role="listbox"
      aria-label="Steps"
      aria-activedescendant={`step-${position}`}
      tabIndex={0}
      onScroll={(event) => setTop(event.currentTarget.scrollTop)}
    >
      <div
        class="sheet"
        style={{
          "--row": `${ROW}px`,
          "--header": `${HEADER}px`,
          "--gutter": `${gutter}px`,
          "--plots": `${plots}px`,
          "--lane": `${width}px`,
          "--view": `${view.width}px`,
          width: `${gutter + processes.length * width}px`,
        }}
      >
        <div class="lane-names" aria-hidden="true">
          <div class="gutter">
            time
            <div class="plots">
              {plotted.map(({ series: { expression } }) => (
                <div class="plot-name" style={{ width: `${plot}px` }} title={expression}>
                  {expression}
                </div>
              ))}
            </div>
          </div>
          {processes.map((process) => (
            <div class="lane-name" style={hue(run.processes, process)} title={process}>
              {process}
            </div>
          ))}
        </div>
        <div class="rows" style={{ height: `${rows.length * ROW}px` }}>
          {processes.map((process, lane) => (
            <div class="lifeline" style={{ ...hue(run.processes, process), ...at(lanes, lane) }} />
          ))}
          {shown.map(({ position: own, looped, note }, index) => {
            const common = { style: { top: `${(first + index) * ROW}px` } };
            return note ? (
              <div key={first + index} class={classes("row", looped && "looped")} {...common}>
                <div class={`note ${note.tone}`} title={note.text}>
                  <Sentence text={note.text} />
                </div>
              </div>
            ) : (
              <div
                key={first + index}
                id={`step-${own}`}
                class={classes("row step", looped && "looped")}
                role="option"
                aria-selected={own === position}
                onClick={() => cursor.choose(own)}
                onDblClick={cursor.open}
                {...common}
              >
                <Gutter position={own} time={times[own]} delay={run.steps[own - 1]?.delay}>
                  {plotted.map((scale) => (
                    <Plot
                      scale={scale}
                      position={own}
                      above={stepAbove(rows, first + index)}
                      width={plot}
                      height={ROW}
                    />
                  ))}
                </Gutter>
                <Events run={run} position={own} lanes={lanes} />
              </div>
            );
          })}
        </div>
      </div>
    </div>
  );
}

/** The position of the step that is shown before a row, or -1. */
function stepAbove(rows: Row[], index: number): number {
  while (rows[--index]?.note);
  return rows[index]?.position ?? -1;
}

function Gutter(props: { position: number; time?: Time; delay?: Time; children: VNode[] }): VNode {
  const { position, time, delay = "0" } = props;
  return (
    <div class="gutter">
      <span class="number">{position || ""}</span>
      {delay !== "0" && <span class="delay" title={`Waits ${delay}`}>{`+${readable(delay)}`}</span>}
      <span class="time" title={time}>
        {time && readable(time)}
      </span>
      <div class="plots">{props.children}</div>
    </div>
  );
}

function Events({ run, position, lanes }: { run: Run; position: number; lanes: Lanes }): VNode {
  const { state, moves } = momentAt(run, position);
  if (position > 0 && moves.length === 0) return <div class="waits">time passes</div>;

  const pills = (position === 0 ? lanes.processes : moves.map((move) => move.process))
    .map((process) => {
      const name = state.locations[process] ?? "";
      const half = Math.min(name.length * CHARACTER + PILL_PADDING, lanes.width - 10) / 2;
      const from = moves.find((move) => move.process === process)?.from;
      return { process, name, from, half, lane: lanes.processes.indexOf(process) };
    })
    .filter(({ lane }) => lane >= 0);
  const sender = pills.find(({ process }) => process === moves[0]?.process);

  // Each side of the sender is a chain of arrows, from one pill's edge to the next one's.
  const byLane = pills.toSorted((a, b) => a.lane - b.lane);
  const arrows = byLane.flatMap((left, index) => {
    const right = byLane[index + 1];
    if (position === 0 || right === undefined) return [];
    const start = centre(lanes, left.lane) + left.half;
    const length = centre(lanes, right.lane) - right.half - start;
    // Processes that only synchronise, as TChecker's do, have no sender.
    const sends = sender !== undefined && moves[0]?.sync?.endsWith("!");
    const direction = sends && (left.lane < sender.lane ? "leftwards" : "rightwards");
    const style = { left: `${start}px`, width: `${length}px` };
    return <div class={classes("arrow", direction)} style={style} />;
  });

  const channel = channelOf(moves);
  const details = [...moves.flatMap((move) => move.select ?? []), ...assignments(run, position)];
  const anchor = sender ?? pills[0];
  // A channel stands over its arrow. A longer caption grows towards the middle, where there is room.
  const partner = pills.find((pill) => pill !== anchor);
  const leftwards =
    anchor !== undefined &&
    (partner && details.length === 0
      ? partner.lane < anchor.lane
      : anchor.lane * 2 >= lanes.processes.length);
  const total = lanes.processes.length * lanes.width;
  const offset = anchor === undefined ? 0 : (anchor.lane + 0.5) * lanes.width;
  const captionStyle = leftwards
    ? { left: `${lanes.gutter}px`, width: `${offset - 5}px`, textAlign: "right" }
    : { left: `${lanes.gutter + offset + 5}px`, width: `${total - offset - 5}px` };
  return (
    <>
      {arrows}
      {pills.map(({ process, name, from, half, lane }) => (
        <div
          class={classes("pill", position === 0 && "initial")}
          style={{ ...hue(run.processes, process), ...at(lanes, lane), width: `${2 * half}px` }}
          title={`${process}: ${from === undefined ? name : `${from} → ${name}`}`}
        >
          {name}
        </div>
      ))}
      <div class="caption" style={captionStyle} title={details.join(", ")}>
        {channel && <span class="sync">{channel}</span>}
        {details.length > 0 && <span class="assign">{details.join(", ")}</span>}
      </div>
    </>
  );
}

function centre({ gutter, width }: Lanes, lane: number): number {
  return Math.round(gutter + (lane + 0.5) * width);
}

function at(lanes: Lanes, lane: number): { left: string } {
  return { left: `${centre(lanes, lane)}px` };
}

/** In characters, and within reason: what is longer is cut short and has a tooltip. */
function longestTexts(run: Run, times: Time[]): { name: number; time: number } {
  const longest = (texts: string[]): number => texts.reduce((n, t) => Math.max(n, t.length), 0);
  const reached = run.steps.flatMap((step) => step.edges.map((move) => move.to));
  const locations = longest([...Object.values(run.initial.locations), ...reached]);
  return {
    // A lane's name needs less room around it than a pill.
    name: Math.min(Math.max(locations, longest(run.processes) - 2), 20),
    time: Math.min(Math.max(longest(times.map(readable)) + 1, 4), 14),
  };
}
