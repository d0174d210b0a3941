// Exact arithmetic on times, which are fractions of any size.

import type { Time } from "../../common/report";

function parse(time: Time): [bigint, bigint] {
  const [numerator = "0", denominator = "1"] = time.split("/");
  return [BigInt(numerator), BigInt(denominator)];
}

export function add(left: Time, right: Time): Time {
  const [a, b] = parse(left);
  const [c, d] = parse(right);
  const [numerator, denominator] = [a * d + c * b, b * d];
  let [divisor, rest] = [denominator, numerator < 0n ? -numerator : numerator];
  while (rest !== 0n) [divisor, rest] = [rest, divisor % rest];
  const whole = numerator / divisor;
  return denominator === divisor ? `${whole}` : `${whole}/${denominator / divisor}`;
}

/** Reads what a user types: "2", "3/2" or "1.5". */
export function readTime(text: string): Time | undefined {
  const [, whole, decimals = "", denominator] =
    /^(\d+)(?:\.(\d+)|\/(0*[1-9]\d*))?$/.exec(text.replace(/\s/g, "")) ?? [];
  if (whole === undefined) return undefined;
  return add("0", `${whole}${decimals}/${denominator ?? 10n ** BigInt(decimals.length)}`);
}

/** The billionths of a sampled run read best as a decimal. Other fractions stay exact. */
export function readable(time: Time): string {
  const [, denominator] = parse(time);
  if (denominator < 1000n || 1_000_000_000n % denominator !== 0n) return time;
  const value = approximate(time);
  return String(Number(value.toFixed(4)) || Number(value.toPrecision(2)));
}

/** For drawing. */
export function approximate(time: Time): number {
  const [numerator, denominator] = parse(time);
  return Number(numerator) / Number(denominator);
}
