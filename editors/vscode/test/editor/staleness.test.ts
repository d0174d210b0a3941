// Nothing on screen outlives the files that it is about, in a window with no folder and with one.

import assert from "node:assert/strict";
import { cpSync, readFileSync, renameSync, rmSync, statSync, utimesSync } from "node:fs";
import path from "node:path";
import { after, before } from "node:test";
import type { Browser, Locator } from "playwright-core";
import { launchBrowser } from "./browser";
import { Host } from "./host";
import { steps } from "./steps";
import { briefly, eventually, verifyLens, Workbench } from "./workbench";

const host = new Host();
const inWorkspace = (name: string): string => path.join(host.workspace, name);
const gone = { state: "hidden" } as const;
const door = readFileSync(path.join(__dirname, "models/door.xml"), "utf8");
let doorsMade = 10;
/** Of the same size, and has had no verdict yet. */
const newDoor = (opens: boolean): string =>
  door.replace("x &gt; 2", `x&${opens ? "gt" : "lt"};-${++doorsMade}`);
let browser: Browser;
let code: Workbench;
const step = steps(() => code);

before(async () => {
  await host.start(process.env.ANANKE_VSIX ?? "ananke.vsix", "always");
  host.configure({ "ananke.recheck": false });
  cpSync(path.join(__dirname, "models"), host.workspace, { recursive: true });
  browser = await launchBrowser();
  code = await Workbench.launch(browser, host, inWorkspace("door.xml"), { folder: false });
});

after(async () => {
  await browser?.close();
  host.stop();
});

const icon = (state: string): string => `.codicon-testing-${state}-icon`;
const gutter = (state: string): Locator => code.editor.locator(icon(state)).first();
const testing = (state: string): Locator => code.page.locator(`.test-explorer ${icon(state)}`);

async function runTests(row: Locator, result: string): Promise<void> {
  await eventually(async () => {
    await row.hover();
    await row.locator(icon("run")).click();
    await row.locator(icon(result)).waitFor(briefly);
  });
}

async function nothingIsGreen(): Promise<void> {
  await eventually(async () => assert.equal(await testing("passed").count(), 0));
}

step("with no folder, a save of the XML in a hidden tab outdates its specs", async () => {
  await code.clickLens("<query>", verifyLens, code.line(/ajar.*holds/));
  await code.command("View: Keep Editor");
  await code.command("Ananke: New Spec File for This Model");
  await code.line('import "door.xml"').waitFor();
  await code.page.keyboard.insertText("spec opens: E<> Door.ajar;\n");
  await code.verify("opens", "holds");
  await code.command("Testing: Focus on Test Explorer View");
  await testing("passed").first().waitFor();

  host.write("door.xml", newDoor(false));
  await code.line(/opens.*outdated/).waitFor();
  await nothingIsGreen();
  await code.verify("opens", "fails");
});

step("the hidden tab is reloaded, so the Testing view verifies its new text", async () => {
  const row = code.page.locator(".test-explorer .monaco-list-row", { hasText: "door.xml" }).first();
  await runTests(row, "failed");
});

step("so does a file that is replaced, or deleted and made again, or keeps its stamp", async () => {
  const file = inWorkspace("door.xml");
  const changes = [
    (text: string) => renameSync(host.write("door.new", text), file),
    async (text: string) => {
      rmSync(file);
      await code.editor.locator(".squiggly-error").first().waitFor();
      host.write("door.xml", text);
      await code.editor.locator(".squiggly-error").first().waitFor(gone);
    },
    (text: string) => {
      const { atime, mtime } = statSync(file);
      utimesSync(host.write("door.xml", text), atime, mtime);
    },
  ];
  for (const [index, change] of changes.entries()) {
    const opens = index % 2 === 0;
    await change(newDoor(opens));
    await code.line(/opens.*outdated/).waitFor();
    await code.verify("opens", opens ? "holds" : "fails");
  }
});

step("in a folder, a change to an import of an import outside it counts", async () => {
  await code.page.close();
  host.write("../outside/door.xml", newDoor(true));
  host.write("between.tas", 'import "../outside/door.xml";\n');
  const file = host.write("specs.tas", 'import "between.tas";\n\nspec opens: E<> Door.ajar;\n');
  code = await Workbench.launch(browser, host, file);
  await code.verify("opens", "holds");
  host.write("../outside/door.xml", newDoor(false));
  await code.line(/opens.*outdated/).waitFor();
  await code.verify("opens", "fails");
});

step("the gutter follows @expect(fails)", async () => {
  await gutter("failed").waitFor();
  await code.goTo("spec opens");
  await code.page.keyboard.insertText("@expect(fails) ");
  await gutter("passed").waitFor();
  await gutter("failed").waitFor(gone);
  await code.revert();
  await gutter("failed").waitFor();
  await gutter("passed").waitFor(gone);
});

step("a closed file is not green in the Testing view, and can be verified there", async () => {
  host.write("../outside/door.xml", newDoor(true));
  await code.verify("opens", "holds");
  await code.command("Testing: Focus on Test Explorer View");
  const row = code.page.locator(".test-explorer .monaco-list-row", { hasText: /^specs\.tas/ });
  await row.locator(icon("passed")).waitFor();
  await code.command("View: Close All Editors");
  host.write("../outside/door.xml", newDoor(false));
  await nothingIsGreen();

  await runTests(row, "failed");
  host.write("../outside/door.xml", newDoor(true));
  await row.locator(icon("failed")).waitFor(gone);
});

step("a saved trace says that the model has changed, and opens only if it ends alike", async () => {
  const { panel } = code;
  const idler = (invariant: string): string =>
    `clock x;\nprocess P() { state a${invariant}, b; init a; trans a -> b {}; }\n` +
    "system P;\n\nspec leaves: A<> P.b;\n";
  host.write("idler.tas", idler(""));
  await code.command("View: Show Explorer");
  await code.open("idler.tas");
  await code.verify("leaves", "fails");
  await code.clickLens("spec leaves", /Show trace/, code.tab("Ananke: idler.tas"));
  await panel.getByText("then it waits for ever").waitFor();
  await panel.getByRole("button", { name: "Save trace" }).click();
  await code.answer("waits.json");
  const open = async (): Promise<void> => {
    await panel.getByRole("button", { name: "Open trace" }).click();
    await code.answer("waits.json");
  };

  host.write("idler.tas", `int added;\n${idler("")}`);
  await code.line("int added").waitFor();
  await open();
  await panel.getByText("fails when saved").waitFor();
  await panel.getByText("has changed since this trace was saved").waitFor();

  host.write("idler.tas", idler(" { x <= 5 }"));
  await code.line(/x\s<=\s5/).waitFor();
  await open();
  await code.notification(/model has changed.*cannot wait for ever/).waitFor();
  await panel.locator(".verdict.outdated").waitFor();
});
