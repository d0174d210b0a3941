// Takes the pictures in docs/images, in real VS Code: `npm run screenshots -- FILE.vsix`.

import { readFileSync } from "node:fs";
import path from "node:path";
import type { Browser } from "playwright-core";
import { launchBrowser } from "../test/editor/browser";
import { Host } from "../test/editor/host";
import { Workbench } from "../test/editor/workbench";
import { root } from "./bundle";
import { argumentPath } from "./package";

const read = (name: string): string =>
  readFileSync(path.join(root, "../../examples", name), "utf8");
const example = read("csmacd.tas");
const image = (name: string): string => path.join(root, "../../docs/images", name);

async function verified(
  browser: Browser,
  host: Host,
  [name, text]: [string, string],
  width: number,
  height: number,
): Promise<Workbench> {
  const options = {
    viewport: { width, height },
    deviceScaleFactor: 1.5,
    colorScheme: "dark",
  } as const;
  const code = await Workbench.launch(browser, host, host.write(name, text), options);
  await code.status("not verified").click();
  await code.status(/Ananke: \d+ (hold|fail)(?!.*not verified)/).waitFor();
  await code.command("View: Toggle Primary Side Bar Visibility");
  await code.line("").click();
  await code.page.keyboard.press("Control+End");
  return code;
}

async function main(vsix = "ananke.vsix"): Promise<void> {
  const host = new Host();
  const browser = await launchBrowser();
  try {
    await host.start(argumentPath(vsix), "always");
    host.configure({
      "workbench.colorTheme": "Default Dark Modern",
      "workbench.activityBar.location": "hidden",
      "breadcrumbs.enabled": false,
      "editor.fontSize": 13,
      "editor.scrollBeyondLastLine": false,
      "editor.hover.above": false,
      "editor.padding.bottom": 165,
    });

    let code = await verified(browser, host, ["csmacd.tas", example], 1060, 800);
    // To the very end, where the hover has room below the last spec.
    for (let line = 0; line < 14; line++) await code.page.keyboard.press("Control+ArrowDown");
    await code.hover(code.line(/A\[\]\sE<>/).getByText("E<>"), /TCTL∀/);
    await code.page.screenshot({ path: image("editor.png") });
    await code.page.close();

    code = await verified(
      browser,
      host,
      ["csmacd.tas", example.replace(/N = \d+/, "N = 5")],
      1400,
      860,
    );
    await code.clickLens("spec every_attempt_succeeds", /Show trace/, code.tab("Ananke:"));
    await code.panel.locator(".step", { hasText: "cd" }).first().click();
    await code.editor.locator("[class*=TextEditorDecorationType]").first().waitFor();
    await code.page.screenshot({ path: image("trace.png") });
    await code.page.close();

    const inverted = read("schedulability.tas").replace("CEILING = true", "CEILING = false");
    code = await verified(browser, host, ["schedulability.tas", inverted], 1400, 860);
    await code.clickLens("spec schedulable", /Show trace/, code.tab("Ananke:"));
    await code.panel.locator(".bars path").last().click();
    await code.page.screenshot({ path: image("gantt.png") });
  } finally {
    await browser.close();
    host.stop();
  }
}

void main(process.argv[2]);
