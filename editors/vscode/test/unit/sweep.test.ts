import assert from "node:assert/strict";
import { test } from "node:test";
import type { Point, Sweep } from "../../src/common/report";
import { linesOf, ticksFor } from "../../src/panel/sweep/curves";
import { constantsAt, sliceOf } from "../../src/panel/sweep/slice";

function sweep(axes: Record<string, number[]>, numbers: (number | null)[] = []): Sweep {
  const point = (number: number | null): Point => ({
    ...{ verdict: "value", symbol: "=", answer: "", numbers: [number], remarks: [] },
    ...{ unexpected: false, warned: false, hasTrace: false },
  });
  const listed = Object.entries(axes).map(([name, values]) => ({ name, values }));
  const points = numbers.map(point);
  return { name: "s", formula: "", axes: listed, points, summary: null, running: false };
}

void test("each cell is the point that its row, column and pages name", () => {
  const many = Array.from({ length: 120 }, (_, index) => -index);
  const whole = sweep({ A: [1, 2, 3], B: [7, 5], FIXED: [9], C: many, LAST: [4] });
  const { rows, pagers } = sliceOf(whole, { A: 2, C: 2 });
  assert.deepEqual(pagers[1]?.pages, ["0 to -49", "-50 to -99", "-100 to -119"]);
  assert.equal(rows.flatMap(({ cells }) => cells).length, 40);
  for (const { value: B, cells } of rows) {
    for (const { value: C, number } of cells) {
      assert.deepEqual(constantsAt(whole.axes, number), { A: 3, B, FIXED: 9, C, LAST: 4 });
    }
  }
});

void test("a line runs in order, and has a gap where there is no number", () => {
  const [line] = linesOf(sliceOf(sweep({ T: [4, 1, 3, 2] }, [40, 10, null, 20]), {}));
  const heights = line?.stretches.map((stretch) => stretch.map(({ y }) => y));
  assert.deepEqual(heights, [[10, 20], [40]]);
});

void test("ticks are round, and span even a single number", () => {
  assert.deepEqual(ticksFor([3, 26]), [0, 5, 10, 15, 20, 25, 30]);
  assert.deepEqual(ticksFor([0.1, 0.3]), [0.1, 0.15, 0.2, 0.25, 0.3]);
  assert.deepEqual(ticksFor([2, 2]), [2, 3]);
});
