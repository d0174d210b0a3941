// What the random runs of a statistical query have shown, as the command line's JSON has it.

/** Bin `i` starts at `from + i * width`. */
export interface Histogram {
  of: string;
  /** With the runs that have no value in it. */
  samples: number;
  from: number;
  width: number;
  counts: number[];
  least: number;
  most: number;
  /** Whether every value is an integer. */
  whole: boolean;
}

/** One expression along one run. */
export interface Trajectory {
  expression: string;
  run: number;
  points: [at: number, value: number][];
}

export interface SampledResult {
  name: string;
  formula: string;
  verdict: string;
  notes: { message: string }[];
  seed: number;
  /** What bounds a run: "time", "steps" or a clock. */
  axis: string;
  horizon: number;
  histogram?: Histogram;
  series?: Trajectory[];
}

export interface Plots {
  /** Such as "≈ 0.734 ± 0.010 (95%, 7,412 runs)". */
  answer: string;
  result: SampledResult;
  /** Whether the histogram is of the runs' extremes, and not of where they came to a goal. */
  isMean: boolean;
  hasTrace: boolean;
}
