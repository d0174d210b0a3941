import assert from "node:assert/strict";
import { test } from "node:test";
import type { Histogram, SampledResult } from "../../src/common/sampled";
import { axisOf } from "../../src/panel/plots/axis";
import { type Chart, chartsOf, toCsv } from "../../src/panel/plots/charts";

function charts(parts: Partial<SampledResult>, isMean = false, hidden: string[] = []): Chart[] {
  const words = { name: "s", formula: "", verdict: "estimate", notes: [], axis: "time" };
  const result = { ...words, seed: 0, horizon: 9, ...parts };
  return chartsOf({ answer: "", result, isMean, hasTrace: true }, new Set(hidden));
}

const times: Histogram = {
  ...{ of: "time to the goal", samples: 20, from: 2, width: 1, counts: [4, 0, 6] },
  ...{ least: 2.5, most: 4.5, whole: false },
};

test("the cumulative probability counts the runs that never came to the goal", () => {
  const [histogram, cumulative] = charts({ histogram: times });
  assert.deepEqual(histogram?.table.slice(1), [
    [2, 3, 4, 0.2],
    [3, 4, 0, 0],
    [4, 5, 6, 0.3],
  ]);
  const points = [
    [0, 0],
    [2.5, 0],
    [3, 0.2],
    [4, 0.2],
    [4.5, 0.5],
    [9, 0.5],
  ];
  assert.deepEqual(cumulative?.curves[0]?.points, points);
});

test("an integer has its bar around it, and the probability jumps at it", () => {
  const whole = { ...times, samples: 10, least: 2, most: 4, whole: true };
  const [histogram, cumulative] = charts({ histogram: whole }, true);
  assert.deepEqual(histogram?.bars[0], {
    from: 1.5,
    to: 2.5,
    share: 0.4,
    label: "2: 4 of 10 runs",
  });
  assert.deepEqual(cumulative?.curves[0]?.points.slice(-2), [
    [4, 0.4],
    [4, 1],
  ]);
});

test("a CSV has the expressions that are shown, and they stay text", () => {
  const line = (expression: string): NonNullable<SampledResult["series"]>[number] => ({
    expression,
    run: 7,
    points: [[0, -1.5]],
  });
  const [chart] = charts({ series: ["f(1, 2)", "n", "-x"].map(line) }, false, ["n"]);
  assert.ok(chart);
  assert.equal(toCsv(chart), 'expression,run,time,value\n"f(1, 2)",7,0,-1.5\n" -x",7,0,-1.5');
  assert.deepEqual(
    chart.curves.map(({ colour, later }) => [colour, later]),
    [
      [0, 0],
      [2, 0],
    ],
  );
});

test("an axis has round ticks for any values", () => {
  assert.deepEqual(axisOf([0, 17], 4, true), { low: 0, high: 20, ticks: [0, 5, 10, 15, 20] });
  assert.deepEqual(axisOf([3, 17], 4, false).ticks, [5, 10, 15]);
  for (const values of [[], [0], [7, 7], [1e-300, 2e-300], [-1e300, 1e300]]) {
    const { low, high, ticks } = axisOf(values, 5, true);
    assert.ok(low < high && ticks.length >= 2 && ticks.length <= 8, String(values));
  }
});
