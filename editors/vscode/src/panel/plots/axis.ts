// The ends of an axis, and the round numbers along it.

export interface Axis {
  low: number;
  high: number;
  ticks: number[];
}

/** The least of 1, 2 and 5 times a power of ten that is at least `least`. */
export function roundStep(least: number): number {
  const power = 10 ** Math.floor(Math.log10(least));
  return power * ([1, 2, 5].find((factor) => power * factor >= least) ?? 10);
}

/** It holds the values, with about `most` ticks. If `padded`, it ends in ticks. */
export function axisOf(values: number[], most: number, padded: boolean): Axis {
  let low = values.reduce((a, b) => Math.min(a, b), values[0] ?? 0);
  let high = values.reduce((a, b) => Math.max(a, b), low);
  const size = Math.max(Math.abs(low), Math.abs(high));
  if (high - low <= size * 1e-9) [low, high] = [low - (size || 1) / 2, high + (size || 1) / 2];
  const step = roundStep((high / 2 - low / 2) / (Math.max(most, 2) / 2));
  // What rounding has put just outside a tick is on it.
  const [before, after] = [low / step + 1e-6, high / step - 1e-6];
  const first = padded ? Math.floor(before) : Math.ceil(before - 2e-6);
  const last = padded ? Math.ceil(after) : Math.floor(after + 2e-6);
  const ticks = Array.from({ length: last - first + 1 }, (_, n) => (first + n) * step);
  return padded ? { low: first * step, high: last * step, ticks } : { low, high, ticks };
}
