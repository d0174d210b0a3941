// The packaged extension in real VS Code. The tests share one window, and run in order.

import assert from "node:assert/strict";
import { cpSync, existsSync, readFileSync } from "node:fs";
import path from "node:path";
import { after, before } from "node:test";
import type { Browser } from "playwright-core";
import { launchBrowser } from "./browser";
import { Host } from "./host";
import { steps } from "./steps";
import { briefly, eventually, verifyLens, Workbench } from "./workbench";

const host = new Host();
const inWorkspace = (name: string): string => path.join(host.workspace, name);
const gone = { state: "hidden" } as const;
const verdictIcons = ".codicon-testing-passed-icon, .codicon-testing-failed-icon";
let browser: Browser;
let code: Workbench;

before(async () => {
  await host.start(process.env.ANANKE_VSIX ?? "ananke.vsix", "ask");
  // An outdated verdict then stays on screen for as long as the test needs to see it.
  host.configure({ "ananke.recheck": false });
  cpSync(path.join(__dirname, "models"), host.workspace, { recursive: true });
  host.write("new.tas", "");
  const script = `#!/bin/sh\n: > '${inWorkspace("ran")}'\nexit 1\n`;
  const chosen = { "ananke.server.path": host.write("own-server", script, 0o755) };
  host.write(".vscode/settings.json", JSON.stringify(chosen));
  browser = await launchBrowser();
  code = await Workbench.launch(browser, host, inWorkspace("lamp.tas"));
});

after(async () => {
  await browser?.close();
  host.stop();
});

const step = steps(() => code);

step("an untrusted workspace gets the bundled server, not the one that it asks for", async () => {
  await code.lens("spec turns_off", /Verify/);
  await code.status("Restricted Mode").waitFor();
  assert.equal(host.servers().length, 1);
  assert.ok(!existsSync(inWorkspace("ran")));
});

step("once trusted it may choose, and a server that cannot start gets advice", async () => {
  await code.status("Restricted Mode").click();
  await code.page
    .getByRole("button", { name: /^Trust\b/ })
    .first()
    .click();
  await code.notification(/cannot start.*own-server.*ananke\.server\.path/).waitFor();
  assert.ok(existsSync(inWorkspace("ran")));
  await code.command("View: Close Editor");
  await code.command("Notifications: Clear All Notifications");

  host.write(".vscode/settings.json", "{}");
  await code.status("3 not verified").waitFor();
});

step("an error gets a squiggle as it is typed", async () => {
  await code.append("chan press;", " int n = missing;");
  await code.editor.locator(".squiggly-error").first().waitFor();
  await code.revert();
  await code.editor.locator(".squiggly-error").first().waitFor(gone);
});

step("Verify shows the verdict as a hint, in the gutter and in the status bar", async () => {
  await code.verify("turns_off", "✓\\sholds");
  await code.editor.locator(".codicon-testing-passed-icon").waitFor();
  await code.status("1 holds").waitFor();
  await code.line(/turns_off.*✓\sholds.*·\scertified/).waitFor();
});

step("the TCTL∀ warning explains itself on the operator", async () => {
  await code.hover(code.editor.locator(".squiggly-warning").first(), /TCTL∀.*unsafe_abstraction/s);
  await code.page.mouse.move(0, 0);
});

step("the Test Explorer verifies specs", async () => {
  const results = code.page.locator(".part.panel");
  assert.ok(await results.isHidden(), "a lens does not open the test results");
  await code.command("Test: Run Tests in Current File");
  await code.status("2 hold, 1 fails").waitFor();
  await results.getByLabel(/^Hide Panel/).click();
  await code.editor.locator(".codicon-testing-failed-icon").waitFor();
});

step("stepping through a trace shows the state and lights the edges in the text", async () => {
  const { panel } = code;
  await code.clickLens("spec settles", /Show trace/, code.tab("Ananke: lamp.tas"));
  await panel.locator("#step-0").click();
  assert.deepEqual(await panel.locator(".lane-name").allTextContents(), ["Lamp", "User"]);
  await panel.locator(".step.looped").first().waitFor();

  await code.page.keyboard.press("ArrowDown");
  await panel.locator("#step-1[aria-selected=true] .arrow.leftwards").waitFor();
  await panel.locator(".owner.changed", { hasText: /^Lampon$/ }).waitFor();
  const lit = code.editor.locator(".view-overlays [class*=TextEditorDecorationType]");
  await eventually(async () => assert.equal(await lit.count(), 2));
  await code.page.keyboard.press("Enter");
  await code.status("Ln 17,").waitFor();
});

step("the diagram shows the step, goes to the text on a click, and exports SVG", async () => {
  const { panel } = code;
  await panel.getByRole("tab", { name: "Diagram" }).click();
  await panel.locator(".edge.taken", { hasText: "press?" }).waitFor();
  await panel.locator(".location.current[aria-label=on]").waitFor();
  await panel.locator("text", { hasText: "x >= 5" }).click();
  await code.status("Ln 9,").waitFor();

  await panel.getByRole("button", { name: "Export Lamp as SVG" }).click();
  await code.answer("lamp.svg");
  await eventually(() =>
    assert.match(readFileSync(inWorkspace("lamp.svg"), "utf8"), /^<svg .*x &gt;= 5/s),
  );
});

step("the simulator goes on from a trace, steps back, and says what blocks an edge", async () => {
  const { panel } = code;
  await panel.getByRole("tab", { name: "Trace" }).click();
  await panel.getByRole("button", { name: "Simulate from here" }).click();
  const choice = panel.locator(".choice", { hasText: "on → off" });
  assert.equal(await choice.locator(".window").textContent(), "[5, 10]");
  await panel.locator(".blocked summary").click();
  await panel.locator(".obstacle", { hasText: "idle → idle" }).waitFor();

  await choice.getByLabel("Delay").fill("7.5");
  await choice.getByRole("button", { name: "Take" }).click();
  await panel.locator("#step-2", { hasText: "+15/2" }).waitFor();
  await panel.getByRole("button", { name: "Step back" }).click();
  await choice.waitFor();
  await panel.getByRole("button", { name: "×100" }).click();
  await panel.getByText("Step 101 of 101").waitFor();
});

step("a trace is saved and opened, and a damaged or foreign one is refused", async () => {
  const { panel } = code;
  await panel.getByRole("tab", { name: "Trace" }).click();
  await panel.getByRole("button", { name: "Save trace" }).click();
  await code.answer("saved.json");
  const saved = await eventually(() => JSON.parse(readFileSync(inWorkspace("saved.json"), "utf8")));
  assert.deepEqual([saved.version, saved.files], [1, undefined]);

  const open = async (name: string, text: string): Promise<void> => {
    host.write(name, text);
    await panel.getByRole("button", { name: "Open trace" }).click();
    await code.answer(name);
  };
  await open("cut.json", JSON.stringify(saved).slice(0, 200));
  await code.notification(/cut\.json.*damaged/).waitFor();
  await open("foreign.json", JSON.stringify({ ...saved, model: "0" }).replaceAll("Lamp", "Fan"));
  await code.notification(/foreign\.json.*another model/).waitFor();
  await open("renamed.json", JSON.stringify({ ...saved, name: "renamed" }));
  await panel.getByRole("heading", { name: "renamed" }).waitFor();
  await code.command("Notifications: Clear All Notifications");
});

step("an edit outdates the trace, and the diagram follows or keeps its last picture", async () => {
  const { panel } = code;
  await code.append("process Lamp", " int level;");
  await panel.locator(".verdict.outdated").waitFor();
  await code.line(/turns_off.*outdated/).waitFor();
  await code.editor.locator(verdictIcons).first().waitFor(gone);
  await panel.getByRole("tab", { name: "Diagram" }).click();
  await code.append("press?", " on -> on { assign level = 1; },");
  await panel.locator("text", { hasText: "level = 1" }).waitFor();
  await code.append("chan press;", " ?");
  await panel.getByText("last good picture").waitFor();
  assert.equal(await panel.locator("text", { hasText: "level = 1" }).count(), 1);
  await code.revert();
  await panel.locator("text", { hasText: "level = 1" }).waitFor(gone);
});

step("a crashed server is restarted, and has the verdicts again", async () => {
  await code.line(/settles.*fails/).waitFor();
  await code.clickLens("spec settles", /Show trace/, code.panel.locator(".verdict.fails"));
  await code.goTo("chan press");
  const [crashing] = host.servers();
  process.kill(crashing, "SIGKILL");
  await eventually(() => assert.ok(host.servers().some((server) => server !== crashing)));

  await code.append("process Lamp", " int level;");
  await code.status("3 not verified").or(code.status("3 outdated")).waitFor();
  await code.panel.locator(".verdict.outdated").waitFor();
  await code.editor.locator(verdictIcons).first().waitFor(gone);
  await code.revert();
  await code.status("2 hold, 1 fails").waitFor();
  await code.panel.locator(".verdict.fails").waitFor();
  await code.command("View: Close Editors in Other Groups");
});

step("the status bar shows and stops a check, and a setting applies at once", async () => {
  await code.open("slow.tas");
  await code.clickLens("spec endless", verifyLens, code.status("Verifying endless"));
  assert.equal(
    await code.page.locator(".statusbar-item:visible", { hasText: "Verifying" }).count(),
    1,
  );
  await code.status(/Verifying endless: [\d,]+ states, depth \d+/).click();
  await code.line(/endless.*unknown/).waitFor();

  host.write(".vscode/settings.json", '{ "ananke.timeout": 0.2 }');
  await eventually(async () => {
    await code.command("Ananke: Stop All Checks");
    await code.command("Ananke: Verify All Specs in File");
    await code.line(/endless.*unknown.*time/).waitFor({ timeout: 4000 });
  });
  host.write(".vscode/settings.json", "{}");
});

step("UPPAAL's XML is verified, converted and imported; other XML is left alone", async () => {
  await code.open("other.xml");
  await code.open("door.xml");
  await code.clickLens("<query>", verifyLens, code.line(/ajar.*holds/));

  await code.command("Ananke: Convert to .tas");
  await code.tab("door.tas").waitFor();
  await code.line("process Door").waitFor();
  await code.open("door.xml");
  await code.command("Ananke: New Spec File for This Model");
  await code.line('import "door.xml"').waitFor();

  await code.open("other.xml");
  await code.status(/^\s*XML\s*$/).waitFor();
  assert.equal(await code.editor.locator(".squiggly-error, .codelens-decoration a").count(), 0);
});

step("a new model starts from an empty file, with completion and a quick fix", async () => {
  await code.open("new.tas");
  const { keyboard } = code.page;
  await code.clickLens("", /Start with a small model/, code.line("process Lamp"));
  await keyboard.type("Kettle");
  await code.line("system Kettle").waitFor();
  await keyboard.press("Escape");

  // Enter after a whole keyword starts a line, although the list of completions is open.
  const suggestions = code.page.locator(".suggest-widget");
  await keyboard.press("Control+End");
  await eventually(async () => {
    await keyboard.press("Shift+Home");
    await keyboard.type("spec");
    await suggestions.getByText("spec: no deadlock").waitFor(briefly);
  });
  await keyboard.press("Enter");
  await code.status("Ln 15,").waitFor();

  await keyboard.insertText("lit: E<> Kettle.");
  const [completed, mended] = [code.line(/E<>\sKettle\.on/), code.line(/E<>\sKettle\.on;/)];
  await eventually(async () => {
    if (await completed.isVisible()) return;
    await keyboard.press("Control+Space");
    await suggestions.getByText("on", { exact: true }).click(briefly);
    await completed.waitFor(briefly);
  });
  await eventually(async () => {
    if (await mended.isVisible()) return;
    await code.command("Auto Fix");
    await mended.waitFor(briefly);
  });
  await code.status("2 not verified").click();
  await code.status("2 hold").waitFor();
});

step("the walkthrough opens the first example", async () => {
  await code.command("Welcome: Open Walkthrough...");
  await code.page.locator(".quick-input-list").getByText("Get started with Ananke").click();
  await code.page.getByText("Open the First Example").click();
  await code.status(/Ananke: \d+ not verified/).waitFor();
});
