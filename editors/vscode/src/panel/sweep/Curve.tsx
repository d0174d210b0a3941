// A value over a constant, with a dot for each point that was checked.

import type { VNode } from "preact";
import { useRef } from "preact/hooks";
import { classes, useSize } from "../controls";
import { type Line, ticksFor } from "./curves";
import type { Picker } from "./Grid";
import { tone } from "./slice";

const HEIGHT = 220;
const [TOP, RIGHT, BOTTOM] = [10, 20, 36];
const CHARACTER = 7;
/** More could not be told apart. */
const MOST_LINES = 12;

interface Props {
  constant: string;
  lines: Line[];
  picker: Picker;
}

export function Curve({ constant, lines: all, picker }: Props): VNode {
  const frame = useRef<HTMLElement>(null);
  const { width } = useSize(frame);
  const lines = all.slice(0, MOST_LINES);
  const dots = lines.flatMap(({ stretches }) => stretches.flat());
  const xs = ticksFor(dots.map(({ cell }) => cell.value));
  const ys = ticksFor(dots.map(({ y }) => y));
  const left = CHARACTER * (2 + Math.max(...ys.map((it) => String(it).length)));
  const [x, y] = [scale(xs, left, width - RIGHT), scale(ys, HEIGHT - BOTTOM, TOP)];
  const colour = (index: number): string => `--hue: ${250 + (index * 360) / lines.length}`;
  return (
    <figure class="curve" ref={frame}>
      <svg width={width} height={HEIGHT} role="img" aria-label={`The value over ${constant}`}>
        {ys.map((tick) => (
          <>
            <path class="rule" d={`M${left} ${y(tick)}H${width - RIGHT}`} />
            <text x={left - CHARACTER} y={y(tick) + 4} text-anchor="end">
              {tick}
            </text>
          </>
        ))}
        {xs.map((tick) => (
          <text x={x(tick)} y={HEIGHT - BOTTOM + 17} text-anchor="middle">
            {tick}
          </text>
        ))}
        <text class="constant" x={(left + width - RIGHT) / 2} y={HEIGHT - 3} text-anchor="middle">
          {constant}
        </text>
        {lines.map(({ stretches }, index) => (
          <g class="line" style={colour(index)}>
            {stretches.map((stretch) => (
              <polyline points={stretch.map((it) => `${x(it.cell.value)},${y(it.y)}`).join(" ")} />
            ))}
            {stretches.flat().map(({ cell, y: value }) => (
              <circle
                class={classes(tone(cell.point), cell.point?.hasTrace && "traced")}
                cx={x(cell.value)}
                cy={y(value)}
                r={cell.number === picker.current ? 6 : 4}
                onPointerEnter={() => picker.look(cell.number)}
                onClick={() => picker.open(cell)}
              />
            ))}
          </g>
        ))}
      </svg>
      <figcaption>
        {lines.map(
          ({ label }, index) =>
            label && (
              <span class="line" style={colour(index)}>
                {label}
              </span>
            ),
        )}
        {all.length > lines.length && (
          <span class="aside">and {all.length - lines.length} more in the grid</span>
        )}
      </figcaption>
    </figure>
  );
}

function scale(ticks: number[], from: number, to: number): (value: number) => number {
  const [least, most] = [ticks[0] ?? 0, ticks.at(-1) ?? 1];
  return (value) => from + ((value - least) / (most - least)) * (to - from);
}
