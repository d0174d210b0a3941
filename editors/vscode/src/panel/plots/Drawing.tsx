// One chart as SVG. It needs no style sheet, so that the same drawing can be exported.

import { render, type VNode } from "preact";
import { type Axis, axisOf } from "./axis";
import { brief, type Chart, type Curve, type Point } from "./charts";

/** They stand out from both a dark and a light page. */
const PALETTE = [
  "#3d8fe0",
  "#e8822b",
  "#2fa866",
  "#dc4f5c",
  "#9b72d9",
  "#1fa6b0",
  "#c9a117",
  "#d568ad",
];
const FONT = 11;
const CHARACTER = 6.4;
const LINE = 16;
const MARGIN = { top: 10, right: 18, bottom: 38 };
const TICK_SPACING = { across: 64, upwards: 36 };
const EXPORTED = { width: 720, height: 420 };

export function colourOf(index: number): string {
  return PALETTE[index % PALETTE.length] ?? "";
}

interface Props {
  chart: Chart;
  width: number;
  height: number;
  /** What an exported drawing says above itself. It then has its legend too. */
  heading?: string[];
  onPoint?: (point?: Point) => void;
  onRun?: (later: number) => void;
}

export function Drawing({ chart, width, height, heading, onPoint, onRun }: Props): VNode {
  const { curves, bars } = chart;
  const captions = [
    ...(heading ?? []).map((text) => ({ text, fill: "currentColor" })),
    ...(heading ? chart.legend : []).map((it) => ({ text: it.name, fill: colourOf(it.colour) })),
  ];
  const top = MARGIN.top + captions.length * LINE;
  const bottom = top + height - MARGIN.top - MARGIN.bottom;
  const points = [
    ...curves.flatMap((curve) => curve.points),
    ...bars.flatMap(({ from, to, share }): Point[] => [
      [from, 0],
      [to, share],
    ]),
  ];
  const upwards = axisOf(
    points.map(([, y]) => y),
    height / TICK_SPACING.upwards,
    true,
  );
  const left = 28 + CHARACTER * Math.max(...upwards.ticks.map((tick) => label(tick).length));
  const right = Math.max(width - MARGIN.right, left + 1);
  const across = axisOf(
    points.map(([x]) => x),
    (right - left) / TICK_SPACING.across,
    false,
  );
  const isCount = bars.length > 0 && bars.every(({ from }) => Number.isInteger(from + 0.5));
  const x = (value: number): number => place(value, across, left, right);
  const y = (value: number): number => place(value, upwards, bottom, top);
  const path = (curve: Curve): string =>
    `M${curve.points.map((point) => `${x(point[0])} ${y(point[1])}`).join("L")}h0`;
  const runs = new Set(curves.map(({ later }) => later)).size;
  const pointAt = ({ clientX, clientY, currentTarget }: MouseEvent): void => {
    const box = (currentTarget as Element).getBoundingClientRect();
    const along = (clientX - box.left - left) / (right - left);
    const above = (bottom - (clientY - box.top)) / (bottom - top);
    const isInside = Math.min(along, above) >= 0 && Math.max(along, above) <= 1;
    onPoint?.(isInside ? [within(across, along), within(upwards, above)] : undefined);
  };
  return (
    <svg
      xmlns="http://www.w3.org/2000/svg"
      width={width}
      height={bottom + MARGIN.bottom}
      role="img"
      aria-label={chart.title}
      style={heading && { color: "#222" }}
      fill="currentColor"
      font-family={heading && "sans-serif"}
      font-size={FONT}
      onMouseMove={onPoint && pointAt}
      onMouseLeave={onPoint && (() => onPoint())}
    >
      {heading && <rect width="100%" height="100%" fill="white" />}
      {captions.map(({ text, fill }, line) => (
        <text x={left} y={(line + 1) * LINE} fill={fill}>
          {text}
        </text>
      ))}
      <g text-anchor="end">
        {upwards.ticks.map((tick) => (
          <>
            <path d={`M${left} ${y(tick)}H${right}`} stroke="currentColor" opacity={0.14} />
            <text x={left - 6} y={y(tick) + 4}>
              {label(tick)}
            </text>
          </>
        ))}
      </g>
      <g text-anchor="middle">
        {across.ticks
          .filter((tick) => !isCount || Number.isInteger(Number(label(tick))))
          .map((tick) => (
            <>
              <path d={`M${x(tick)} ${bottom}v4`} stroke="currentColor" opacity={0.5} />
              <text x={x(tick)} y={bottom + 16}>
                {label(tick)}
              </text>
            </>
          ))}
        <text x={(left + right) / 2} y={bottom + 32} opacity={0.75}>
          {chart.across}
        </text>
        <text transform={`translate(14 ${(top + bottom) / 2}) rotate(-90)`} opacity={0.75}>
          {chart.upwards}
        </text>
      </g>
      <path
        d={`M${left} ${top}V${bottom}H${right}`}
        fill="none"
        stroke="currentColor"
        opacity={0.5}
      />
      {bars.map((bar) => (
        <rect
          class="bar"
          x={x(bar.from) + 0.5}
          y={y(bar.share)}
          width={Math.max(x(bar.to) - x(bar.from) - 1, 1)}
          height={y(0) - y(bar.share)}
          fill={colourOf(0)}
        >
          <title>{bar.label}</title>
        </rect>
      ))}
      <g fill="none" stroke-width={1.5} stroke-linejoin="round" stroke-linecap="round">
        {curves.map((curve) => {
          const { later } = curve;
          const open = later === undefined ? undefined : onRun && (() => onRun(later));
          return (
            <g class={open && "run"} stroke={colourOf(curve.colour)} onClick={open}>
              <title>{open ? `${curve.label}. Click to open it as a trace.` : curve.label}</title>
              <path d={path(curve)} opacity={Math.max(runs ** -0.4, 0.15)} />
              {open && <path d={path(curve)} stroke="transparent" stroke-width={7} />}
            </g>
          );
        })}
      </g>
    </svg>
  );
}

function label(tick: number): string {
  return brief(tick, 12);
}

/** In tenths of a pixel. Halves keep the largest numbers from overflowing. */
function place(value: number, { low, high }: Axis, from: number, to: number): number {
  return (
    Math.round(10 * (from + ((value / 2 - low / 2) / (high / 2 - low / 2)) * (to - from))) / 10
  );
}

function within({ low, high }: Axis, share: number): number {
  return low * (1 - share) + high * share;
}

export function toSvg(chart: Chart, heading: string[]): string {
  const holder = document.createElement("div");
  render(<Drawing chart={chart} heading={heading} {...EXPORTED} />, holder);
  return new XMLSerializer().serializeToString(holder.firstChild ?? holder);
}
