// The points of a sweep as cells: a strip for one constant, and a table for two.

import type { VNode } from "preact";
import { classes } from "../controls";
import { type Cell, type Slice, tone } from "./slice";

/** What the grid and the curve do with a point, which they know by its number. */
export interface Picker {
  current?: number;
  describe: (cell: Cell) => string;
  look: (number: number) => void;
  open: (cell: Cell) => void;
}

export function Grid({ slice, picker }: { slice: Slice; picker: Picker }): VNode {
  const { across, down, rows } = slice;
  const button = (cell: Cell): VNode => {
    const { point, number } = cell;
    return (
      <button
        type="button"
        class={classes("point", tone(point), point?.hasTrace && "traced")}
        aria-label={picker.describe(cell)}
        aria-current={number === picker.current}
        onPointerEnter={() => picker.look(number)}
        onFocus={() => picker.look(number)}
        onClick={() => picker.open(cell)}
      >
        {point === null ? "·" : point.numbers.length > 0 ? point.answer : point.symbol}
      </button>
    );
  };
  if (down === undefined) {
    return (
      <div class="strip">
        <b>{across.name}</b>
        {rows[0]?.cells.map((cell) => (
          <div>
            {cell.value}
            {button(cell)}
          </div>
        ))}
      </div>
    );
  }
  const columns = rows[0]?.cells ?? [];
  return (
    <table class="points">
      <thead>
        <tr>
          <td />
          <th colSpan={columns.length} class="constant">
            {across.name}
          </th>
        </tr>
        <tr>
          <th class="constant">{down.name}</th>
          {columns.map(({ value }) => (
            <th scope="col">{value}</th>
          ))}
        </tr>
      </thead>
      <tbody>
        {rows.map(({ value, cells }) => (
          <tr>
            <th scope="row">{value}</th>
            {cells.map((cell) => (
              <td>{button(cell)}</td>
            ))}
          </tr>
        ))}
      </tbody>
    </table>
  );
}
