import assert from "node:assert/strict";
import { test } from "node:test";
import { type Point, RADIUS } from "../../src/panel/diagram/curves";
import { wrap } from "../../src/panel/diagram/labels";
import { layOut } from "../../src/panel/diagram/layout";
import type { Automaton } from "../../src/common/report";
import { automaton } from "../samples";

/** Has self-loops, parallel edges, edges with no label and locations with no edge. */
function generated(seed: number): Automaton {
  const below = (bound: number): number => (seed = (seed * 48271) % 2147483647) % bound;
  const text = (): string | undefined => (below(2) ? "x < 5 && ".repeat(below(6)) : undefined);
  const names = Array.from({ length: 1 + below(7) }, (_, index) => `l${index}`);
  const name = (): string => names[below(names.length)];
  return automaton(
    "P",
    ["P"],
    names.map((name) => ({ name, invariant: text() })),
    Array.from({ length: below(16) }, () => ({
      from: name(),
      to: name(),
      guard: text(),
      assign: text(),
    })),
  );
}

/** Points along a path of lines and Bézier curves. */
function along(path: string): Point[] {
  const dots: Point[] = [];
  for (const piece of path.split(/[MLC]/).slice(1)) {
    const controls = piece
      .split(" ")
      .map((pair) => pair.split(",").map(Number))
      .map(([x, y]) => ({ x, y }));
    controls.unshift(...dots.slice(-1));
    for (let tenths = 1; tenths <= 10; tenths++) {
      const mix = (a: number, b: number): number => a + ((b - a) * tenths) / 10;
      let level = controls;
      while (level.length > 1)
        level = level
          .slice(1)
          .map((b, i) => ({ x: mix(level[i].x, b.x), y: mix(level[i].y, b.y) }));
      dots.push(level[0]);
    }
  }
  return dots;
}

function contains(box: Point & { width: number; height: number }, { x, y }: Point): boolean {
  return x > box.x && x < box.x + box.width && y > box.y && y < box.y + box.height;
}

test("nothing in a diagram overlaps or is cut off", () => {
  for (let seed = 1; seed <= 100; seed++) {
    const model = generated(seed);
    const { frame, locations, edges } = layOut(model);
    assert.equal(edges.length, model.edges.length);
    const dots = edges.flatMap(({ path }) => along(path));
    assert.ok(
      dots.every((dot) => contains(frame, dot)),
      `seed ${seed}: an edge is cut off`,
    );
    for (const { label } of [...locations, ...edges]) {
      assert.ok(!dots.some((dot) => contains(label, dot)), `seed ${seed}: an edge crosses a label`);
    }
    const boxes = [
      ...[...locations, ...edges].map(({ label }) => label).filter((label) => label.height > 0),
      ...locations.map(({ centre: { x, y } }) => ({
        x: x - RADIUS,
        y: y - RADIUS,
        width: 2 * RADIUS,
        height: 2 * RADIUS,
      })),
    ];
    boxes.forEach((a, index) => {
      const inside = contains(frame, a) && contains(frame, { x: a.x + a.width, y: a.y + a.height });
      assert.ok(inside, `seed ${seed}: something is cut off`);
      for (const b of boxes.slice(index + 1)) {
        const across = a.x < b.x + b.width && b.x < a.x + a.width;
        const down = a.y < b.y + b.height && b.y < a.y + a.height;
        assert.ok(!(across && down), `seed ${seed}: two parts overlap`);
      }
    });
  }
});

test("long labels break at operators, and very long ones are cut short", () => {
  assert.deepEqual(wrap("count < limit && ready[i] &&\n  x >= delay"), [
    "count < limit && ready[i] &&",
    "x >= delay",
  ]);
  const lines = wrap("a".repeat(1000));
  assert.equal(lines.length, 5);
  assert.match(lines[4], /…$/);
});
