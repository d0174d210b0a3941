// The trajectories, the histogram and the cumulative probability of a statistical query.

import type { VNode } from "preact";
import { useMemo, useRef, useState } from "preact/hooks";
import type { Plots } from "../../common/sampled";
import { Banner, Button, classes, Empty, Sentence, useSize } from "../controls";
import { send } from "../host";
import { brief, type Chart, chartsOf, expressionsOf, type Point, toCsv } from "./charts";
import { colourOf, Drawing, toSvg } from "./Drawing";

const HEIGHT = { least: 200, most: 420 };
/** Around a drawing: the padding, the border and the caption. */
const FRAME = { width: 22, height: 46 };

export function PlotsView({ plots, outdated }: { plots: Plots; outdated: boolean }): VNode {
  const { name, formula, verdict, notes, seed } = plots.result;
  const canvas = useRef<HTMLDivElement>(null);
  const room = useSize(canvas);
  const [hidden, setHidden] = useState<ReadonlySet<string>>(new Set());
  const charts = useMemo(() => chartsOf(plots, hidden), [plots, hidden]);
  const expressions = expressionsOf(plots.result);
  const toggle = (expression: string): void => {
    const others = new Set(hidden);
    if (!others.delete(expression)) others.add(expression);
    setHidden(others);
  };
  const fitting = Math.floor(room.height / Math.max(charts.length, 1)) - FRAME.height;
  const canOpen = plots.hasTrace && !outdated;
  return (
    <div class={classes("view sampled", outdated && "outdated")}>
      <header class="heading">
        <div class="title">
          <h1 title={name}>{name}</h1>
          <span class={`verdict ${outdated ? "outdated" : verdict}`}>
            {outdated ? "outdated" : plots.answer}
          </span>
          <span class="spacer" />
          <Button icon="play" disabled={!canOpen} onClick={() => openRun(0)}>
            Open a run
          </Button>
        </div>
        <code class="formula">{formula}</code>
        {notes.map(({ message }) => (
          <p class="aside">
            <Sentence text={message} />
          </p>
        ))}
      </header>
      {outdated && (
        <Banner>
          <span>These plots are about an earlier version of the text.</span>
          <Button onClick={() => send({ kind: "sampleAgain" })}>Verify again</Button>
        </Banner>
      )}
      {expressions.length > 0 && (
        <div class="chips" role="group" aria-label="Expressions">
          {expressions.map((expression, index) => (
            <button
              class="chip"
              style={{ "--own": colourOf(index) }}
              aria-pressed={!hidden.has(expression)}
              onClick={() => toggle(expression)}
            >
              {expression}
            </button>
          ))}
        </div>
      )}
      <div class="figures" ref={canvas}>
        {charts.length === 0 && <Empty>No run gave anything to plot.</Empty>}
        {charts.map((chart) => (
          <Figure
            key={chart.title}
            chart={chart}
            name={name}
            heading={[formula, `${plots.answer}, seed ${seed}`]}
            width={Math.max(room.width - FRAME.width, 1)}
            height={Math.min(Math.max(fitting, HEIGHT.least), HEIGHT.most)}
            canOpen={canOpen}
          />
        ))}
      </div>
    </div>
  );
}

function openRun(later: number): void {
  send({ kind: "openRun", later });
}

interface FigureProps {
  chart: Chart;
  name: string;
  heading: string[];
  width: number;
  height: number;
  canOpen: boolean;
}

function Figure({ chart, name, heading, width, height, canOpen }: FigureProps): VNode {
  const [point, setPoint] = useState<Point>();
  const onRun = canOpen ? openRun : undefined;
  // The pointer moves often, and a drawing may have many thousands of points.
  const drawing = useMemo(
    () => <Drawing chart={chart} width={width} height={height} onPoint={setPoint} onRun={onRun} />,
    [chart, width, height, onRun],
  );
  const file = `${name}.${chart.title.toLowerCase()}`;
  return (
    <figure class="figure" aria-label={chart.title}>
      <figcaption>
        <b>{chart.title}</b>
        <span class="aside">{point?.map((value) => brief(value, 4)).join(", ")}</span>
        <span class="spacer" />
        <Button
          icon="save"
          title={`${chart.title} as CSV`}
          onClick={() => send({ kind: "exportCsv", name: file, csv: toCsv(chart) })}
        >
          CSV
        </Button>
        <Button
          icon="save"
          title={`${chart.title} as SVG`}
          onClick={() => send({ kind: "exportSvg", name: file, svg: toSvg(chart, heading) })}
        >
          SVG
        </Button>
      </figcaption>
      {drawing}
    </figure>
  );
}
