// From the result of a statistical query to what is drawn, and exported.

import type { Histogram, Plots, SampledResult } from "../../common/sampled";

export type Point = [x: number, y: number];

export interface Curve {
  label: string;
  /** Its place in the palette. */
  colour: number;
  points: Point[];
  /** Of a trajectory: how many runs are plotted before its own. */
  later?: number;
}

export interface Bar {
  from: number;
  to: number;
  share: number;
  label: string;
}

export interface Chart {
  title: string;
  /** What the horizontal axis measures, and the vertical one. */
  across: string;
  upwards: string;
  curves: Curve[];
  bars: Bar[];
  /** The names of the colours. */
  legend: { name: string; colour: number }[];
  /** With its heading first. */
  table: (string | number)[][];
}

const MOST_BARS = 48;

/** Without the expressions that are `hidden`. */
export function chartsOf({ result, isMean }: Plots, hidden: ReadonlySet<string>): Chart[] {
  const { histogram, series = [], horizon } = result;
  return [
    ...(series.length > 0 ? [trajectories(result, hidden)] : []),
    ...(histogram ? [bars(histogram), cumulative(histogram, isMean ? undefined : horizon)] : []),
  ];
}

export function expressionsOf({ series = [] }: SampledResult): string[] {
  return [...new Set(series.map(({ expression }) => expression))];
}

function trajectories(result: SampledResult, hidden: ReadonlySet<string>): Chart {
  const { series = [], axis } = result;
  const names = expressionsOf(result);
  const runs = new Map([...new Set(series.map(({ run }) => run))].map((run, n) => [run, n]));
  const shown = series.filter(({ expression }) => !hidden.has(expression));
  return {
    title: "Trajectories",
    across: axis,
    upwards: "value",
    curves: shown.map(({ expression, run, points }) => ({
      label: `${expression}, run ${run}`,
      colour: names.indexOf(expression),
      points,
      later: runs.get(run),
    })),
    bars: [],
    legend: names.map((name, colour) => ({ name, colour })).filter((it) => !hidden.has(it.name)),
    table: [
      ["expression", "run", axis, "value"],
      ...shown.flatMap(({ expression, run, points }) =>
        points.map((point) => [expression, run, ...point]),
      ),
    ],
  };
}

/** `together` bins make one. Its values are from `low` up to `high`, or to that integer. */
function binsOf(
  histogram: Histogram,
  together: number,
): [low: number, high: number, runs: number][] {
  const { from, width, counts, whole } = histogram;
  return Array.from({ length: Math.ceil(counts.length / together) }, (_, n) => {
    const low = from + n * together * width;
    const runs = sum(counts.slice(n * together, (n + 1) * together));
    return [low, low + together * width - Number(whole), runs];
  });
}

function bars(histogram: Histogram): Chart {
  const { of, counts, samples, whole } = histogram;
  // Few values in many bins would show only noise.
  const wanted = whole ? MOST_BARS : Math.min(2 * Math.sqrt(sum(counts)), MOST_BARS);
  const isConstant = histogram.least === histogram.most;
  const bins: [number, number, number][] = isConstant
    ? [[histogram.least, histogram.most, sum(counts)]]
    : binsOf(histogram, Math.ceil(counts.length / wanted));
  const margin = whole || isConstant ? 0.5 : 0;
  return {
    title: "Histogram",
    across: of,
    upwards: "share of the runs",
    curves: [],
    bars: bins.map(([low, high, runs]) => ({
      from: low - margin,
      to: high + margin,
      share: runs / samples,
      label: `${brief(low)}${low === high ? "" : ` to ${brief(high)}`}: ${runs} of ${samples} runs`,
    })),
    legend: [],
    table: [["from", "to", "runs", "share"], ...bins.map((bin) => [...bin, bin[2] / samples])],
  };
}

/** It stays level up to `horizon`. */
function cumulative(histogram: Histogram, horizon?: number): Chart {
  const { of, samples, least, most, whole } = histogram;
  const [points, rows]: [Point[], Point[]] = [[[least, 0]], []];
  let runs = 0;
  for (const [, high, more] of binsOf(histogram, 1)) {
    const at = Math.min(high, most);
    if (whole) points.push([at, runs / samples]);
    runs += more;
    points.push([at, runs / samples]);
    rows.push([at, runs / samples]);
  }
  if (horizon !== undefined) {
    points.unshift([Math.min(least, 0), 0]);
    points.push([Math.max(most, horizon), runs / samples]);
  }
  return {
    title: "Cumulative probability",
    across: of,
    upwards: "probability",
    curves: [{ label: `the share of ${samples} runs`, colour: 0, points }],
    bars: [],
    legend: [],
    table: [[of, "probability"], ...rows],
  };
}

function sum(numbers: number[]): number {
  return numbers.reduce((total, it) => total + it, 0);
}

/** Without the digits that only rounding has made. */
export function brief(value: number, digits = 6): string {
  const rounded = Number(value.toPrecision(digits));
  const size = Math.abs(rounded);
  return size >= 1e7 || (size > 0 && size < 1e-4) ? rounded.toExponential() : String(rounded);
}

export function toCsv({ table }: Chart): string {
  const cell = (value: string | number): string => {
    if (typeof value === "number") return String(value);
    // A spreadsheet would take `-x` for a formula.
    const text = /^[=+\-@]/.test(value) ? ` ${value}` : value;
    return /^ |[",\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
  };
  return table.map((row) => row.map(cell).join(",")).join("\n");
}
