// The part of a sweep that is on screen: the last constant goes across, and the one before it down.

import type { Axis, Point, Sweep } from "../../common/report";

const MOST_IN_A_STRIP = 1000;
const MOST_ON_A_SIDE = 50;

export interface Cell {
  /** Its place among the sweep's points. */
  number: number;
  /** Of the constant that goes across. */
  value: number;
  point: Point | null;
}

export interface Slice {
  across: Axis;
  down?: Axis;
  rows: { value?: number; cells: Cell[] }[];
  /** The constants that have more values than are shown, each with the choices for it. */
  pagers: { name: string; pages: string[]; page: number }[];
}

/** `pages` has the page that is chosen for each constant, from 0. */
export function sliceOf({ axes, points }: Sweep, pages: Record<string, number>): Slice {
  const varying = axes.filter(({ values }) => values.length > 1);
  const [across = axes.at(-1) ?? { name: "", values: [] }, down] = [...varying].reverse();
  const room = (axis: Axis): number =>
    axis !== across && axis !== down ? 1 : down ? MOST_ON_A_SIDE : MOST_IN_A_STRIP;
  const pageOf = (axis: Axis): number => {
    const page = Object.hasOwn(pages, axis.name) ? (pages[axis.name] ?? 0) : 0;
    return page * room(axis) < axis.values.length ? page : 0;
  };
  const shown = (axis: Axis): { value: number; index: number }[] => {
    const first = pageOf(axis) * room(axis);
    return axis.values
      .slice(first, first + room(axis))
      .map((value, index) => ({ value, index: first + index }));
  };
  const numberAt = (column: number, row: number): number =>
    axes.reduce((number, axis) => {
      const index = axis === across ? column : axis === down ? row : pageOf(axis);
      return number * axis.values.length + index;
    }, 0);
  const rows = (down ? shown(down) : [{ value: undefined, index: 0 }]).map((row) => ({
    value: row.value,
    cells: shown(across).map(({ value, index }) => {
      const number = numberAt(index, row.index);
      return { number, value, point: points[number] ?? null };
    }),
  }));
  const pagers = varying
    .filter((axis) => axis.values.length > room(axis))
    .map((axis) => ({ name: axis.name, pages: titles(axis, room(axis)), page: pageOf(axis) }));
  return { across, down, rows, pagers };
}

function titles({ values }: Axis, room: number): string[] {
  return Array.from({ length: Math.ceil(values.length / room) }, (_, page) => {
    const own = values.slice(page * room, (page + 1) * room);
    return own.length > 1 ? `${own[0]} to ${own.at(-1)}` : String(own[0]);
  });
}

export function constantsAt(axes: Axis[], number: number): Record<string, number> {
  let stride = axes.reduce((count, { values }) => count * values.length, 1);
  return Object.fromEntries(
    axes.map(({ name, values }) => {
      stride /= values.length;
      return [name, values[Math.floor(number / stride) % values.length] ?? 0];
    }),
  );
}

/** Such as "N = 2, T = 8: fails". */
export function describe(axes: Axis[], number: number, point: Point | null): string {
  const values = Object.entries(constantsAt(axes, number)).map((it) => it.join(" = "));
  const surprise = point?.unexpected && point.verdict !== "fails" ? ", not as expected" : "";
  return `${values.join(", ")}: ${point?.answer ?? "not checked"}${surprise}`;
}

/** The class that gives a point its colour. */
export function tone(point: Point | null): string {
  if (point === null) return "pending";
  if (point.unexpected || point.verdict === "error") return "bad";
  const isOpen = point.warned || ["maybe", "unknown", "unsupported"].includes(point.verdict);
  return isOpen ? "open" : point.numbers.length > 0 ? "valued" : "good";
}
