// A private VS Code on loopback, with the extension installed and nothing else.

import { type ChildProcess, execFileSync, spawn } from "node:child_process";
import { existsSync, mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { installCodeServer } from "./install";

const quietSettings = {
  "workbench.startupEditor": "none",
  "workbench.tips.enabled": false,
  "workbench.reduceMotion": "on",
  "workbench.welcomePage.walkthroughs.openOnInstall": false,
  "security.workspace.trust.startupPrompt": "never",
  "security.workspace.trust.banner": "never",
  "extensions.ignoreRecommendations": true,
  "editor.minimap.enabled": false,
  "editor.stickyScroll.enabled": false,
  "editor.cursorBlinking": "solid",
  "files.autoSave": "off",
  "git.enabled": false,
  "remote.autoForwardPorts": false,
  "window.commandCenter": true,
};

export class Host {
  private readonly scratch = realpathSync(mkdtempSync(path.join(tmpdir(), "ananke-editor-")));
  readonly workspace = path.join(this.scratch, "models");
  private process?: ChildProcess;
  address = "";

  async start(vsix: string, trust: "ask" | "always"): Promise<void> {
    mkdirSync(this.workspace, { recursive: true });
    this.configure({});
    const folders = (process.env.PATH ?? "").split(path.delimiter);
    const env = {
      PATH: folders.filter((dir) => !existsSync(path.join(dir, "ananke"))).join(path.delimiter),
      HOME: this.scratch,
      XDG_CONFIG_HOME: path.join(this.scratch, "config"),
      XDG_DATA_HOME: path.join(this.scratch, "data"),
      EXTENSIONS_GALLERY: "{}",
    };
    const entry = installCodeServer();
    execFileSync(process.execPath, [entry, "--install-extension", vsix], { env, stdio: "pipe" });
    const flags = [
      "--bind-addr=127.0.0.1:0",
      "--auth=none",
      "--disable-telemetry",
      "--disable-update-check",
      "--disable-proxy",
      ...(trust === "always" ? ["--disable-workspace-trust"] : []),
    ];
    const child = spawn(process.execPath, [entry, ...flags], { env, detached: true });
    this.process = child;
    // Being in a group of its own, it would outlive a test that is interrupted.
    process.once("exit", () => this.stop());
    for (const signal of ["SIGINT", "SIGTERM"]) process.once(signal, () => process.exit(1));
    this.address = await new Promise((resolve, reject) => {
      let output = "";
      const read = (chunk: Buffer): void => {
        output += chunk.toString();
        const address = /listening on http:\/\/(127\.0\.0\.1:\d+)\//.exec(output)?.[1];
        if (address !== undefined) resolve(address);
      };
      child.stdout.on("data", read);
      child.stderr.on("data", read);
      child.on("exit", () => reject(new Error(`code-server ended:\n${output}`)));
    });
  }

  /** Replaces the user's settings. */
  configure(settings: object): void {
    const folder = path.join(this.scratch, "data/code-server/User");
    mkdirSync(folder, { recursive: true });
    const text = JSON.stringify({ ...quietSettings, ...settings });
    writeFileSync(path.join(folder, "settings.json"), text);
  }

  /** Writes a file into the workspace, and returns its path. */
  write(name: string, text: string, mode?: number): string {
    const file = path.join(this.workspace, name);
    mkdirSync(path.dirname(file), { recursive: true });
    writeFileSync(file, text, { mode });
    return file;
  }

  /** The language servers that run from this host's own copy of the extension. */
  servers(): number[] {
    return execFileSync("ps", ["-A", "-ww", "-o", "pid=,args="], { encoding: "utf8" })
      .split("\n")
      .filter((line) => line.includes(this.scratch) && line.endsWith("/server/ananke lsp"))
      .map((line) => parseInt(line));
  }

  stop(): void {
    // The negative id is the group that was made for it.
    if (this.process?.pid && this.process.exitCode === null) {
      process.kill(-this.process.pid, "SIGKILL");
    }
    this.process = undefined;
    rmSync(this.scratch, { recursive: true, force: true, maxRetries: 5 });
  }
}
