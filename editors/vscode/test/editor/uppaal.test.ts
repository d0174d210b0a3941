// UPPAAL's files are at home, in a window with no folder, as a user who arrives with them has it.

import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import path from "node:path";
import { after, before } from "node:test";
import type { Browser } from "playwright-core";
import { launchBrowser } from "./browser";
import { Host } from "./host";
import { steps } from "./steps";
import { briefly, eventually, Workbench } from "./workbench";

const host = new Host();
const inWorkspace = (name: string): string => path.join(host.workspace, name);
const door = readFileSync(path.join(__dirname, "models/door.xml"), "utf8")
  .replace(/<queries>.*<\/queries>/s, "")
  .replace("utf-8", "ISO-8859-1")
  .replace("clock x;", "clock x; int width; // Größe");
let browser: Browser;
let code: Workbench;
const step = steps(() => code);

before(async () => {
  await host.start(process.env.ANANKE_VSIX ?? "ananke.vsix", "always");
  host.write("door.q", "E<> Door.ajar && width == 0\nA[] Door.shut\n");
  host.write("gate.xta", "int width; process Door() { state shut, ajar; init shut; } system Door;");
  writeFileSync(inWorkspace("door.xml"), door, "latin1");
  browser = await launchBrowser();
  code = await Workbench.launch(browser, host, inWorkspace("door.xml"), { folder: false });
});

after(async () => {
  await browser?.close();
  host.stop();
});

/** Keeps a picture for whoever wants to see what the step saw. */
async function picture(name: string): Promise<void> {
  await code.page.screenshot({ path: path.join(__dirname, `../../.screenshots/${name}.png`) });
}

async function openByPath(name: string): Promise<void> {
  await code.command("File: Open File...");
  await code.answer(name);
  await code.tab(name).waitFor();
}

step("a model verifies the queries of its .q", async () => {
  await code.line("door.q: 2 not verified").waitFor();
  await code.clickLens("<system>", /Verify\sdoor.q/, code.line("1 holds, 1 fails"));
  await code.lens("<system>", /Show\strace\sof\sq2/);
  await picture("queries-in-model");
});

step("a label has completion, and a typed && is escaped by a fix", async () => {
  const { keyboard } = code.page;
  await code.goTo('kind="guard"');
  await keyboard.press("End");
  for (let left = "</label>".length; left > 0; left--) await keyboard.press("ArrowLeft");
  await keyboard.type(" + wid");
  await eventually(async () => {
    await keyboard.press("Control+Space");
    await code.page.locator(".suggest-widget", { hasText: "int width" }).waitFor(briefly);
  });
  await picture("completion-in-xml");
  await keyboard.press("Tab");
  await code.line("2 + width").waitFor();

  await keyboard.insertText(" &&");
  await eventually(async () => {
    await keyboard.press("Escape");
    await keyboard.press("Control+.");
    await code.page.locator(".action-widget", { hasText: "Write" }).waitFor(briefly);
  });
  await keyboard.press("Enter");
  await code.line("width &amp;&amp;").waitFor();
  await code.revert();
  await code.line("1 holds, 1 fails").waitFor();
});

step("Convert takes the queries along, and keeps ISO-8859-1", async () => {
  await code.command("Ananke: Convert to .tas");
  await code.tab("door.tas").waitFor();
  assert.match(readFileSync(inWorkspace("door.tas"), "utf8"), /Größe.*spec q2: A\[\] Door.shut/s);
});

step("a .q names its model, and another can be chosen", async () => {
  await openByPath("door.q");
  const choice = code.page.locator(".quick-input-list .monaco-list-row", { hasText: "gate.xta" });
  await code.clickLens("Door.ajar", /Model:\sdoor.xml/, choice);
  await choice.click();
  await code.lens('@model "gate.xta"', /Model:\sgate.xta/);
});

step("the class lens opens the whole explanation", async () => {
  const page = code.page.locator(".tab", { hasText: "q1.md" });
  await code.clickLens("Door.ajar", /outside\sTCTL∀/, page);
  await code.panel.getByText("asks that some run exist").waitFor();
  await code.panel.getByText("Its negation").waitFor();
  await picture("explanation");
});
