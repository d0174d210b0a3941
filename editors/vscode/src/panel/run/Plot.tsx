// A watched value beside the lanes: further right is larger, and time runs downwards.

import type { VNode } from "preact";
import type { Reading, Series } from "../../common/report";
import { describe } from "./Watches";
import { approximate } from "./time";

const MARGIN = 6;
/** Where in its row a step's edges are taken. */
const INSTANT = 27;

export interface Scale {
  series: Series;
  least: number;
  greatest: number;
}

function size(reading: Reading | undefined): number {
  return typeof reading === "string" ? approximate(reading) : Number(reading ?? NaN);
}

export function scaleOf(series: Series): Scale {
  const sizes = [...series.values, ...(series.waited ?? [])].map(size).filter(Number.isFinite);
  const least = sizes.reduce((a, b) => Math.min(a, b), 0);
  return { series, least, greatest: sizes.reduce((a, b) => Math.max(a, b), least + 1) };
}

interface Props {
  scale: Scale;
  position: number;
  /** The position of the row above, which a filter may have set apart. */
  above: number;
  width: number;
  height: number;
}

/** The part of the plot in one step's row. */
export function Plot({ scale, position, above, width, height }: Props): VNode {
  const { series, least, greatest } = scale;
  const { values, waited = values, expression } = series;
  const x = (reading: Reading | undefined): number =>
    MARGIN + ((size(reading) - least) / (greatest - least)) * (width - 2 * MARGIN);
  const [now, before] = [values[position], waited[position - 1]];
  const [top, middle, bottom] = [x(values[above]), x(before), x(now)];
  // An undefined value leaves a gap.
  const line = (...points: number[]): string =>
    points.every(Number.isFinite) ? `M${points.join(" ")}` : "";
  const path =
    line(top, 0, middle, INSTANT) +
    line(middle, INSTANT, bottom, INSTANT) +
    line(bottom, INSTANT, bottom, height);
  const isOnTheLeft = !(top > width / 2);
  return (
    <svg class="plot" width={width} height={height} role="img">
      <title>{`${expression} = ${describe(now)}`}</title>
      <path d={path} />
      {now !== undefined && (position === 0 || now !== values[above]) && (
        <text
          x={isOnTheLeft ? width - MARGIN : MARGIN}
          y={14}
          text-anchor={isOnTheLeft ? "end" : "start"}
        >
          {describe(now)}
        </text>
      )}
    </svg>
  );
}
