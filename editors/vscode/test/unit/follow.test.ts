import assert from "node:assert/strict";
import { test } from "node:test";
import { follow, type Identity } from "../../src/extension/follow";

const numbered = (formulas: string): Identity[] =>
  [...formulas].map((formula, index) => ({ name: `q${index + 1}`, formula }));

test("a query is followed when it moves or is edited, and no other takes its place", () => {
  const before = numbered("abc");
  const after = (formulas: string): string | undefined =>
    follow(before[1], before, numbered(formulas))?.name;
  assert.deepEqual(["xabc", "bc", "aBc", "acb", "abbc"].map(after), ["q3", "q1", "q2", "q3", "q2"]);
  assert.deepEqual(["ac", "a", ""].map(after), [undefined, undefined, undefined]);
});

test("a spec is followed when it is renamed, but not to another with its formula", () => {
  const [spec, twin] = ["spec", "twin"].map((name) => ({ name, formula: "f" }));
  const renamed = { name: "renamed", formula: "f" };
  assert.equal(follow(spec, [spec, twin], [twin, renamed]), renamed);
  assert.equal(follow(spec, [spec, twin], [twin]), undefined);
});
