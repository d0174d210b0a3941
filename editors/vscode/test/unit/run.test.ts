import assert from "node:assert/strict";
import { test } from "node:test";
import { type Filter, noFilter, type Row, rowsOf, stepFrom } from "../../src/panel/run/rows";
import { elapsed, groupsAt, placesOf } from "../../src/panel/run/run";
import { add, readTime } from "../../src/panel/run/time";
import { ring, ringTrace } from "../samples";

function steps(rows: Row[]): number[] {
  return rows.filter((row) => !row.note).map((row) => row.position);
}

test("times add exactly, at any size", () => {
  assert.equal(add("1/6", "1/3"), "1/2");
  assert.equal(add("9007199254740993", "2/2"), "9007199254740994");
  assert.deepEqual(elapsed(ringTrace(3)), ["0", "1/2", "1", "3/2"]);
});

test("a typed delay is a whole number, a fraction or a decimal", () => {
  assert.deepEqual(["2", " 6 / 4 ", "0.25", "0"].map(readTime), ["2", "3/2", "1/4", "0"]);
  for (const text of ["", "-1", "1/0", "1/00", "1e3", "x"]) assert.equal(readTime(text), undefined);
});

test("a loop and a mark stand between the right steps", () => {
  const rows = rowsOf({ ...ringTrace(5), marks: [{ step: 1, text: "here" }] }, noFilter);
  assert.equal(
    rows.map((row) => `${row.note?.tone ?? row.position}${row.looped ? "*" : ""}`).join(" "),
    "0 1 mark 2 loop* 3* 4* 5* loop*",
  );
});

test("filters keep the initial state and the steps that match", () => {
  const shown = (text: string, ...hidden: string[]): number[] =>
    steps(rowsOf(ringTrace(6), { text, hidden: new Set(hidden) }));
  assert.deepEqual(shown("PASS[2]"), [0, 2, 5]);
  assert.deepEqual(shown("passes 4"), [0, 4]);
  assert.deepEqual(shown("", "Node(0)", "Node(1)"), [0, 2, 3, 5, 6]);
});

test("a filter matches whole names, and a variable's the steps that change it", () => {
  const shown = (filter: Partial<Filter>): number[] =>
    steps(rowsOf(ringTrace(6), { ...noFilter, ...filter }));
  for (const text of ["id", "n", "asses", ".*"]) {
    assert.deepEqual(shown({ text }), [0], text);
  }
  assert.deepEqual(shown({ text: "node(1).idle pass" }), [0, 1, 2, 4, 5]);
  assert.deepEqual(shown({ variable: "Node(2).x" }), [0, 2, 5]);
});

test("stepping skips what is filtered out, and stops at the ends", () => {
  const rows = rowsOf(ringTrace(6), { ...noFilter, text: "pass[2]" });
  assert.equal(stepFrom(rows, 0, 1), 2);
  assert.equal(stepFrom(rows, 4, -1), 2);
  assert.equal(stepFrom(rows, 0, Infinity), 5);
  assert.equal(stepFrom(rows, 5, 1), 5);
  assert.equal(stepFrom(rows, 5, -10), 0);
});

test("a clock counts as changed when it is reset, not when it runs", () => {
  const changes = (position: number): string[] =>
    groupsAt(ringTrace(3), position).flatMap(({ process = "", readings }) =>
      readings.filter((r) => r.was).map((r) => `${process} ${r.name}: ${r.was} to ${r.value}`),
    );
  assert.deepEqual(changes(0), []);
  assert.deepEqual(changes(2), [" passes: 1 to 2", "Node(2) x: 1 to 0"]);
});

test("a step's edges are found through their automaton", () => {
  const lines = placesOf(ringTrace(3).steps[0].edges, [ring]).map(({ line }) => line);
  assert.deepEqual(lines, [10, 11]);
});
