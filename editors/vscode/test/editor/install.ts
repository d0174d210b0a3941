// Installs code-server, which is VS Code behind a web server, into an ignored folder.

import { execFileSync } from "node:child_process";
import { copyFileSync, existsSync, mkdirSync, readFileSync, rmSync } from "node:fs";
import path from "node:path";

const manifest = path.join(__dirname, "code-server");
const folder = path.join(__dirname, "../../.code-server");
const home = path.join(folder, "node_modules/code-server");
const stamp = path.join(folder, "installed.json");

function npm(cwd: string, ...args: string[]): void {
  const quiet = ["--ignore-scripts", "--no-audit", "--no-fund", "--loglevel=error"];
  execFileSync("npm", [...args, ...quiet], { cwd, stdio: "inherit" });
}

/** Returns the script that starts code-server. */
export function installCodeServer(): string {
  const wanted = path.join(manifest, "package.json");
  if (!existsSync(stamp) || !readFileSync(stamp).equals(readFileSync(wanted))) {
    console.log(`Installing code-server into ${path.normalize(folder)}`);
    rmSync(folder, { recursive: true, force: true });
    mkdirSync(folder);
    copyFileSync(wanted, path.join(folder, "package.json"));
    npm(folder, "install");
    npm(path.join(home, "lib/vscode"), "install", "--omit=dev");
    copyFileSync(wanted, stamp);
  }
  return path.join(home, "out/node/entry.js");
}
