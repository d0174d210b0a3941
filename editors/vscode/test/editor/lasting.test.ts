// Verdicts, checks and the panel outlast names, tabs and the window.

import assert from "node:assert/strict";
import { cpSync, readFileSync } from "node:fs";
import path from "node:path";
import { after, before } from "node:test";
import type { Browser, Locator } from "playwright-core";
import { launchBrowser } from "./browser";
import { Host } from "./host";
import { steps } from "./steps";
import { eventually, verifyLens, Workbench } from "./workbench";

const host = new Host();
const inWorkspace = (name: string): string => path.join(host.workspace, name);
const gone = { state: "hidden" } as const;
const lamp = readFileSync(path.join(__dirname, "models/lamp.tas"), "utf8");
const fan = (guard: string): string =>
  `int[0, 2] speed;\nprocess Fan() { state off, on; init off; trans\n` +
  `  off -> on { guard ${guard}; assign speed = 1; },\n` +
  `  off -> on { guard ${guard}; assign speed = 2; },\n  on -> off {}; }\nsystem Fan;\n`;
let browser: Browser;
let code: Workbench;
const step = steps(() => code);

before(async () => {
  await host.start(process.env.ANANKE_VSIX ?? "ananke.vsix", "always");
  host.configure({ "ananke.recheck": false });
  cpSync(path.join(__dirname, "models"), host.workspace, { recursive: true });
  host.write("broken.tas", "int n = ;\n");
  host.write("fan.xta", fan("true"));
  host.write("fan.q", "A[] Fan.off\n");
  browser = await launchBrowser();
  code = await Workbench.launch(browser, host, inWorkspace("lamp.tas"));
});

after(async () => {
  await browser?.close();
  host.stop();
});

const problems = (): Locator => code.page.locator("#status\\.problems");

step("the Testing view counts every verdict, not those of the latest check", async () => {
  await code.command("Ananke: Verify All Specs in File");
  await code.status("2 hold, 1 fails").waitFor();
  await code.command("Testing: Focus on Test Explorer View");
  const summary = code.page.locator(".result-summary");
  await summary.getByText("2/3").waitFor();
  await code.goTo("spec settles");
  await code.page.keyboard.insertText("@expect(fails) ");
  await summary.getByText("3/3").waitFor();
  await code.revert();
  await summary.getByText("2/3").waitFor();
  await code.command("View: Show Explorer");
});

step("verdicts and their traces survive new names", async () => {
  await code.goTo("chan press");
  await code.clickLens("spec settles", /Show trace/, code.tab("Ananke: lamp.tas"));
  host.write("lamp.tas", lamp.replaceAll("Lamp", "Light").replaceAll("press", "push"));
  await code.panel.locator(".lane-name", { hasText: "Light" }).waitFor();
  await code.panel.locator(".verdict.fails").waitFor();
  await code.line(/turns_off.*Light.*holds/).waitFor();
});

step("they and the panel come back after a reload", async () => {
  await code.reload();
  await code.line(/turns_off.*holds/).waitFor();
  await code.panel.locator(".verdict.fails").waitFor();
});

step("closing the tab is no edit, and the commands work from the panel", async () => {
  await code.page.locator(".tab", { hasText: /^lamp\.tas/ }).click({ button: "middle" });
  await eventually(async () => assert.match(await problems().innerText(), /^\s*0\s+0\s*$/));
  await code.panel.locator("#step-1").click();
  await code.command("Ananke: Check Model Health");
  await code.notification("Model health of `lamp.tas`").waitFor();
  await code.panel.locator(".verdict.fails").waitFor();
  await code.command("Notifications: Clear All Notifications");
  await code.command("View: Close All Editors");
});

step("a check goes on when its preview tab is replaced, and can still be stopped", async () => {
  await code.page.locator(".explorer-item", { hasText: "slow.tas" }).click();
  await code.clickLens("spec endless", verifyLens, code.status("Verifying endless"));
  await code.page.locator(".explorer-item", { hasText: "broken.tas" }).click();
  await code.page.locator(".tab", { hasText: "slow.tas" }).waitFor(gone);
  await code.editor.locator(".squiggly-error").first().waitFor();
  await code.status("Verifying endless").click();
  await code.status("Verifying").waitFor(gone);
});

step("Format says why it leaves a broken file alone", async () => {
  await code.goTo("int n");
  await code.command("Format Document");
  await code.notification(/broken\.tas. is not formatted: line 1/).waitFor();
  await code.command("Notifications: Clear All Notifications");
  await code.command("View: Close All Editors");
  await eventually(async () => assert.match(await problems().innerText(), /^\s*0\s+0\s*$/));
});

step(
  "the panel follows a query that is renumbered, and shows its verdict after a fix",
  async () => {
    const { panel } = code;
    await code.open("fan.q");
    await code.clickLens("Fan.off", verifyLens, code.line(/Fan\.off.*fails/));
    await code.clickLens("Fan.off", /Show trace/, code.tab("Ananke: fan.q"));
    await panel.getByRole("heading", { name: "q1" }).waitFor();
    host.write("fan.xta", fan("speed > 0"));
    await panel.locator(".verdict.outdated").waitFor();
    host.write("fan.q", "E<> Fan.on\nA[] Fan.off\n");
    await code.lens("Fan.on", /existential/);
    await panel.getByRole("button", { name: "Verify again" }).click();
    await panel.locator(".sequel", { hasText: "holds" }).waitFor();
    await code.line(/Fan\.off.*holds/).waitFor();
  },
);

step("a simulation tells edges apart, survives another file, and is saved", async () => {
  const { panel } = code;
  host.write("fan.xta", fan("speed < 2"));
  await panel.getByRole("tab", { name: "Simulator" }).click();
  const faster = panel.locator(".choice", { hasText: /speed < 2.*speed = 2.*line 4/ });
  await faster.waitFor();
  await faster.getByRole("button", { name: "Take" }).dblclick({ delay: 100 });
  await panel.locator(".choice", { hasText: "on → off" }).locator(".moves").dblclick();
  await panel.getByText("Step 2 of 2").waitFor();

  for (const name of ["lamp.tas", "fan.q"]) {
    await code.goTo("");
    await code.open(name);
    await code.command("Ananke: Show Simulator");
    await code.tab(`Ananke: ${name}`).waitFor();
  }
  await panel.getByText("Step 2 of 2").waitFor();
  await panel.getByRole("button", { name: "Save run" }).click();
  await code.answer("run.json");
  await code.command("Ananke: Open Saved Trace");
  await code.answer("run.json");
  await panel.getByRole("heading", { name: "simulation" }).waitFor();
  await panel.locator("#step-1", { hasText: "speed = 2" }).waitFor();
});
