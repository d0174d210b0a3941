// Finds the server's binary, and says why it cannot run if it cannot.

import { execFile } from "node:child_process";
import { existsSync } from "node:fs";
import { homedir } from "node:os";
import path from "node:path";
import { promisify } from "node:util";

export interface Surroundings {
  /** The value of `ananke.server.path`. */
  setting: string;
  extension: string;
  /** Absent unless the workspace is trusted, so that a relative path never reaches into it. */
  workspace?: string;
}

export function locate({ setting, extension, workspace }: Surroundings): string {
  const chosen = setting.trim();
  if (chosen === "") {
    const name = process.platform === "win32" ? "ananke.exe" : "ananke";
    const bundled = path.join(extension, "server", name);
    return existsSync(bundled) ? bundled : name;
  }
  if (/^~[\\/]/.test(chosen)) return path.join(homedir(), chosen.slice(2));
  if (path.isAbsolute(chosen) || !/[\\/]/.test(chosen)) return chosen;
  if (workspace === undefined) {
    throw new Error(`"${chosen}" is a relative path, which needs a trusted workspace folder`);
  }
  return path.resolve(workspace, chosen);
}

export async function probe(binary: string, cwd: string): Promise<void> {
  let version: string;
  try {
    version = (await promisify(execFile)(binary, ["--version"], { cwd, timeout: 30_000 })).stdout;
  } catch (error) {
    const { code, stderr } = error as { code?: string | number; stderr?: string };
    if (code === "ENOENT") throw new Error(`"${binary}" was not found`);
    if (code === "EACCES") throw new Error(`"${binary}" is not an executable file`);
    const detail = stderr?.trim().split("\n")[0];
    throw new Error(`"${binary}" does not run on this machine${detail ? ` (${detail})` : ""}`);
  }
  if (!version.startsWith("ananke ")) throw new Error(`"${binary}" is not Ananke`);
}
