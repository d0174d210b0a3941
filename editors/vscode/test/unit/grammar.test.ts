import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import path from "node:path";
import { test } from "node:test";
import { loadWASM, OnigScanner, OnigString } from "vscode-oniguruma";
import { INITIAL, Registry } from "vscode-textmate";
import manifest from "../../package.json";

const registry = new Registry({
  onigLib: loadWASM(readFileSync(require.resolve("vscode-oniguruma/release/onig.wasm"))).then(
    () => ({
      createOnigScanner: (patterns) => new OnigScanner(patterns),
      createOnigString: (text) => new OnigString(text),
    }),
  ),
  loadGrammar: async (scope) => {
    const grammar = manifest.contributes.grammars.find((entry) => entry.scopeName === scope);
    // XML's own grammar comes with VS Code.
    if (grammar === undefined) return { scopeName: scope, patterns: [] };
    return JSON.parse(readFileSync(path.join(__dirname, "../..", grammar.path), "utf8"));
  },
});

/** In `marked`, `«text|scope»` must have that scope innermost, and `«text|»` must be plain. */
async function check(marked: string, scope = "source.tas"): Promise<void> {
  const grammar = await registry.loadGrammar(scope);
  assert.ok(grammar);
  const mark = /«(.*?)\|([\w.-]*)»/g;
  let stack = INITIAL;
  for (const line of marked.split("\n")) {
    const { tokens, ruleStack } = grammar.tokenizeLine(line.replace(mark, "$1"), stack);
    stack = ruleStack;
    for (const { 1: text, 2: wanted, index } of line.matchAll(mark)) {
      const start = line.slice(0, index).replace(mark, "$1").length;
      const covering = tokens.filter(
        (t) => t.endIndex > start && t.startIndex < start + text.length,
      );
      for (const { scopes } of covering) {
        const found = scopes.slice(1).findLast((name) => !name.startsWith("meta.")) ?? "";
        assert.ok(wanted ? found.startsWith(wanted) : !found, `${text} is "${found}" in ${line}`);
      }
    }
  }
}

test("declarations and edges", () =>
  check(`«const|storage.modifier» «int|storage.type» «N|» = «2|constant.numeric»;
    «process|storage.type» «Bus|entity.name.type»() {
      «state|keyword» a, b { x «<=|keyword.operator.comparison» 5 };
      a «->|keyword.operator.arrow» b { «guard|keyword.other.edge» «ok|entity.name.function»(); };
    }
    «import|keyword.other» «"a // b.xml"|string»;
    «initially|keyword» x > 1;`));

test("comments", () =>
  check(`«/// spec a: b;|comment.line.documentation»
    «//// rule|comment.line.double-slash»
    «/* int|comment.block»
    «clock */|comment.block» «int|storage.type» n;
    spec a: «// not the end;|comment»
      «A[]|keyword.control.temporal» p;`));

test("formulas", () =>
  check(`«spec|keyword» «safe|entity.name.function»: «A[]|keyword.control.temporal» !«deadlock|constant»;
    spec b: p «-->|keyword.control.temporal»[<26] «∃◇|keyword.control.temporal» q;
    spec c: «freeze|keyword» «z|variable.other.clock» «in|keyword» «E<>|keyword.control.temporal» z < 3;
    spec d: «A[|keyword.control.temporal»a[1«]|» «U|keyword.control.temporal»[2,5«]|» g«]|keyword.control.temporal»;
    spec e: «sup|keyword»{p}: x;
    spec f: «Pr|keyword.control.temporal»[<=«9|constant»; 50](«<>|keyword.control.temporal» «deadlock|constant») >= «Pr|keyword»[#<=9](«[]|keyword» p);
    spec g: «E|keyword.control.temporal»[x<=9](«max|keyword»: n) + «Pr|»[1];
    spec h: «simulate|keyword.control.temporal» [<=9] { n };
    «fairness|keyword» «f|entity.name.function»: «often|keyword.control.temporal» p imply «often|keyword.control.temporal» (n > 0);
    «prop|keyword» «busy|entity.name.function»(id_t i) = P(i).«U|»;`));

test("the added words are ordinary names elsewhere", () =>
  check(`int «spec|», «prop|», «freeze|», «A|»[2], «U|», «import|», «sup|», «initially|»;
    void f() { «spec|» = «E|»[0]; }
    spec s: «A|»[0] == «U|»;`));

test("a spec without its semicolon does not spill into the next declaration", () =>
  check(`spec a: A[p U q]
    «process|storage.type» P() { «state|keyword» s; }`));

test("attributes", () =>
  check(`«@abstraction|entity.name.function.decorator»(«game|constant.language»)
    @players(Sender(1), «Bus|») «spec|keyword» a: «game|»;`));

test("query files", () =>
  check(
    `«E<>|keyword.control.temporal» «deadlock|constant» «// why|comment»`,
    "source.uppaal-query",
  ));

test("TChecker files", () =>
  check(
    `«# note|comment»
    «location|keyword»:«P|entity.name.type»:a{«initial|entity.other»: : «invariant|entity.other»: x<=«3|constant.numeric»}
    «sync|keyword»:«P|entity.name.type»@a:Q@a`,
    "source.tchecker",
  ));

test("the code inside UPPAAL XML", () =>
  check(
    `<declaration>«clock|storage.type» x; «// c|comment»</declaration> «clock|»
    <label kind="guard">x «&lt;|constant.character.entity» «5|constant.numeric»</label>
    <label kind="comments">«clock|»</label><label kind="guard"/> «5|»
    <formula>«A[]|keyword.control.temporal» p</formula>`,
    "text.xml.uppaal",
  ));
