// Runs the tests that need a browser, against a VSIX.

import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { parseArgs } from "node:util";
import { argumentPath, pack } from "../../scripts/package";
import { findBrowser } from "./browser";
import { installCodeServer } from "./install";

async function main(): Promise<number> {
  const text = { type: "string" } as const;
  const { values, positionals } = parseArgs({
    options: { server: text, vsix: text },
    allowPositionals: true,
  });
  if (process.platform === "win32" || findBrowser() === undefined) {
    const outcome = process.env.CI ? "cannot run" : "are skipped";
    console.log(
      `The tests in VS Code ${outcome}: they need Linux or macOS, and Chromium on the PATH or in ANANKE_BROWSER.`,
    );
    return process.env.CI ? 1 : 0;
  }
  const scratch = mkdtempSync(path.join(tmpdir(), "ananke-"));
  try {
    const vsix = argumentPath(values.vsix ?? path.join(scratch, "ananke.vsix"));
    if (values.server !== undefined) await pack(argumentPath(values.server), vsix);
    else if (values.vsix === undefined) throw new Error("give --server FILE or --vsix FILE");
    installCodeServer();
    const all = ["panel", "editor", "staleness", "uppaal", "lasting", "finding"].map((it) =>
      path.join(__dirname, `${it}.test.ts`),
    );
    const files = positionals.length > 0 ? positionals : all;
    const args = ["--import=tsx", "--test", "--test-reporter=spec", "--test-concurrency=1"];
    const env = { ...process.env, ANANKE_VSIX: vsix };
    return spawnSync(process.execPath, [...args, ...files], { stdio: "inherit", env }).status ?? 1;
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}

main().then(
  (status) => (process.exitCode = status),
  (error: Error) => {
    console.error(`error: ${error.message}`);
    process.exitCode = 1;
  },
);
