// Asking for a particular run, and finding things in it.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import path from "node:path";
import { after, before } from "node:test";
import type { Browser } from "playwright-core";
import { launchBrowser } from "./browser";
import { Host } from "./host";
import { steps } from "./steps";
import { eventually, Workbench } from "./workbench";

const ways = `bool lit = true;
int[0,9] load[11];
clock x;
process P() {
  state start, left, right, goal;
  init start;
  trans
    start -> goal { guard x >= 10; },
    start -> left { guard x >= 1; assign lit = false; },
    left -> right { guard x >= 2; assign load[10] = 4, load[2] = 1, x = 0; },
    right -> goal { guard x >= 1; },
    goal -> goal { assign load[0]++; };
}
process Timer() { clock y; state a, b; init a; trans a -> b { guard y >= 20; assign load[5] = 1; }; }

system P, Timer;
prop heavy(int k) = load[k] > 3;

spec never: A[] !P.goal;

@abstraction(game) spec early: A[] P.left && x < 5 imply load[5] == 0;
`;

const tasks = `typedef int[0,1] id_t;
int[0,2] turn;
process Task(const id_t i) {
  clock work;
  state ready { work' == (turn == i) && work <= 2 + i }, done { work' == 0 };
  init ready;
  trans ready -> done { guard turn == i && work == 2 + i; assign turn++; };
}
system Task;

spec done: E<> Task(1).done;
`;

const host = new Host();
let browser: Browser;
let code: Workbench;
const step = steps(() => code);

before(async () => {
  await host.start(process.env.ANANKE_VSIX ?? "ananke.vsix", "always");
  browser = await launchBrowser();
  const model = ways.replace("goal -> goal { assign load[0]++; }", "goal -> goal {}");
  code = await Workbench.launch(browser, host, host.write("ways.tas", model));
});

after(async () => {
  await browser?.close();
  host.stop();
});

const shot = (name: string): Promise<Buffer> =>
  code.page.screenshot({ path: path.join(__dirname, `../../.screenshots/${name}.png`) });

step("the panel asks for the fastest run, the shortest and another", async () => {
  const { panel } = code;
  await code.verify("never", "fails");
  await code.clickLens("spec never", /Show trace/, code.tab("Ananke: ways.tas"));
  await panel.getByText("Step 0 of 1").waitFor();
  await panel.getByRole("button", { name: "Another" }).click();
  await panel.getByText("this is the first run again").waitFor();
  await panel.getByRole("button", { name: "Shortest", pressed: false }).click();
  await panel.getByRole("button", { name: "Shortest", pressed: true }).waitFor();
  await panel.getByRole("button", { name: "Fastest" }).click();
  await panel.getByText("Step 0 of 3").waitFor();
});

step("a bool reads true or false, and arrays are in numeric order", async () => {
  const { panel } = code;
  assert.equal(await panel.locator("#step-1 .assign").textContent(), "lit = false");
  assert.equal(await panel.locator("#step-2 .assign").textContent(), "load[2] = 1, load[10] = 4");
  const names = await panel.locator(".globals .variable span:first-child").allTextContents();
  assert.deepEqual(names.slice(-4), ["load[8]", "load[9]", "load[10]", "x"]);
});

step("watches are read at every step and plotted, and a faulty one says why", async () => {
  const { panel } = code;
  const input = panel.getByRole("textbox", { name: "Watch an expression" });
  for (const text of ["heavy(10)", "lod"]) {
    await input.fill(text);
    await input.press("Enter");
  }
  await panel.getByRole("button", { name: "Plot x", exact: true }).click();
  await panel.locator(".watch.faulty", { hasText: /lod.*load/ }).waitFor();
  await panel.locator("#step-2").click();
  await panel.locator(".watch", { hasText: /heavy\(10\)true/ }).waitFor();
  await eventually(async () => {
    const titles = await panel.locator("#step-2 .plot title").allTextContents();
    assert.deepEqual(titles, ["heavy(10) = true", "x = 0"]);
  });
  await shot("watches");
  await panel.getByRole("button", { name: "Stop watching lod" }).click();

  await panel.getByRole("button", { name: "Simulate from here" }).click();
  await panel.locator(".simulator .watch", { hasText: /heavy\(10\)true/ }).waitFor();
});

step("a maybe shows the run of the abstraction, and whose fault it is", async () => {
  const { panel } = code;
  await code.verify("early", "maybe");
  await code.clickLens("spec early", /Show trace/, panel.locator(".verdict.maybe"));
  await panel.getByText("a run of the abstraction").waitFor();
  await panel.getByText("forgetting Timer is the cause").waitFor();
  await panel.getByText("Timer does not allow it").waitFor();
  assert.ok(await panel.getByRole("button", { name: "Simulate from here" }).isDisabled());
  await shot("maybe");
});

step("model health shows the run to an invalid evaluation", async () => {
  host.write("ways.tas", ways);
  await code.line("load[0]++").waitFor();
  const lens = code.editor.locator(".codelens-decoration a", { hasText: "Show error trace" });
  await code.clickLens("system P", /Check model health/, lens);
  await code.clickLens("system P", /Show error trace/, code.panel.getByText("10 is out of range"));
});

step("a Gantt chart follows the stopwatches, or else the model's own block", async () => {
  const { panel } = code;
  host.write("tasks.tas", tasks);
  await code.command("View: Close All Editors");
  await code.open("tasks.tas");
  await code.verify("done", "holds");
  await code.clickLens("spec done", /Show trace/, code.tab("Ananke: tasks.tas"));
  const names = panel.locator(".activities > [title]");
  await eventually(async () =>
    assert.deepEqual(await names.allTextContents(), ["Task(0).work", "Task(1).work"]),
  );
  await panel.locator(".bars path").last().click();
  await panel.getByText("Task(1).work: runs from 2 to 5").waitFor();
  await panel.getByText("Step 1 of 2").waitFor();

  host.write("tasks.tas", `${tasks}gantt { T(i : id_t): Task(i).ready -> 1 + (turn == i); }\n`);
  await eventually(async () => assert.deepEqual(await names.allTextContents(), ["T(0)", "T(1)"]));
  assert.equal(await panel.locator(".bars path[data-colour='2']").count(), 2);
  await shot("gantt");
});

step("a sweep is a grid and a curve, and a click opens the trace of a point", async () => {
  const { panel } = code;
  const spec = "@sweep(SLOW = 1..3, LIMIT = 2..8) @expect(<= 12)\nspec due: A<>[<=?] Lamp.dark;\n";
  const lamp = `const int LIMIT = 5, SLOW = 1;
process Lamp() { clock x; state lit { x <= SLOW * LIMIT }, dark; init lit; trans lit -> dark {}; }
system Lamp;\n\n`;
  host.write("tasks.tas", lamp + spec);
  await code.verify("due", "values");
  await code.clickLens("spec due", /Show sweep/, panel.locator(".points"));
  assert.equal(await panel.locator(".curve circle").count(), 21);
  assert.equal(await panel.locator(".point.bad").count(), 6);
  await shot("sweep");
  await panel.getByRole("button", { name: "SLOW = 3, LIMIT = 7:" }).click();
  await panel.getByRole("heading", { name: "due (SLOW = 3, LIMIT = 7)" }).waitFor();
  await panel.locator(".verdict", { hasText: "≤ 21" }).waitFor();
  await shot("sweep-trace");
});

step("a simulation is plotted, exported, and opened as a trace", async () => {
  const { panel } = code;
  const tank = `double leak;
process Tank() {
  clock level = 10;
  state full { level' == 0; 1 }, leaking { level' == -leak * level };
  init full;
  trans full -> leaking { assign leak = 0.1 + random(0.5); };
}
system Tank;\n
spec drains: simulate [<=10; 60] { Tank.level, 10 * leak } : Tank.level < 2;\n`;
  host.write("tasks.tas", tank);
  await code.verify("drains", "simulated");
  await code.clickLens("spec drains", /Show plots/, panel.locator(".figures"));
  assert.equal(await panel.locator(".figure").count(), 3);
  await shot("plots");
  await panel.getByTitle("Trajectories as CSV").click();
  await code.answer("runs.csv");
  const saved = (): string => readFileSync(path.join(host.workspace, "runs.csv"), "utf8");
  await eventually(() =>
    assert.match(saved(), /^expression,run,time,value\nTank.level,\d+,0,10\n/),
  );
  await panel.locator(".figure .run").nth(4).dispatchEvent("click");
  await panel.getByRole("button", { name: "Another (2)" }).waitFor();
  await panel.locator("#step-1 .assign", { hasText: /leak = 0\.\d+/ }).click();
  await shot("sampled-run");
});
