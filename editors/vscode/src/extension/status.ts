// The status bar: running checks, or else the verdicts of the file in front.

import * as vscode from "vscode";
import { isModel } from "./languages";
import type { Spec } from "./protocol";
import type { Server } from "./server";
import type { SpecStore } from "./specs";

type Look = Pick<vscode.StatusBarItem, "text" | "tooltip" | "command">;

export function showStatus(server: Server, specs: SpecStore): vscode.Disposable {
  const item = vscode.window.createStatusBarItem("status", vscode.StatusBarAlignment.Left);
  item.name = "Ananke";
  const update = (): void => {
    const look = currentLook(server, specs);
    if (look === undefined) return item.hide();
    Object.assign(item, look);
    const failed = server.health === "failed";
    item.backgroundColor = failed
      ? new vscode.ThemeColor("statusBarItem.errorBackground")
      : undefined;
    item.show();
  };
  return vscode.Disposable.from(
    item,
    server.onDidChangeHealth(update),
    specs.onDidChange(update),
    vscode.window.onDidChangeActiveTextEditor(update),
  );
}

function currentLook(server: Server, specs: SpecStore): Look | undefined {
  const busy = specs.busy();
  if (busy.length > 0) {
    const names = busy.join(", ");
    const progress = specs.progress();
    const alone = progress === undefined ? names : `${names}: ${progress}`;
    return {
      text: `$(loading~spin) Verifying ${busy.length === 1 ? alone : `${busy[0]} and ${busy.length - 1} more`}`,
      tooltip: `Stop verifying ${names}`,
      command: "ananke.stopAll",
    };
  }
  const document = vscode.window.activeTextEditor?.document;
  if (document === undefined || !isModel(document)) return undefined;
  if (server.health === "failed") {
    const tooltip = "The server is not running. Click to start it.";
    return { text: "$(error) Ananke", tooltip, command: "ananke.restartServer" };
  }
  if (server.health !== "running") {
    return { text: "$(loading~spin) Ananke", tooltip: "Starting", command: "ananke.showLog" };
  }
  const own = specs.get(document.uri.toString())?.specs ?? [];
  if (own.length === 0) {
    return { text: "Ananke", tooltip: "Show the diagram", command: "ananke.showDiagram" };
  }
  const tooltip = "Verify all specs in this file";
  return { text: `Ananke: ${tally(own)}`, tooltip, command: "ananke.verifyFile" };
}

/** Such as "3 holds, 1 fails, 1 not verified". */
function tally(specs: Spec[]): string {
  const counts = new Map<string, number>();
  for (const spec of specs) {
    const word = spec.verdict ?? (spec.outdated ? "outdated" : "not verified");
    counts.set(word, (counts.get(word) ?? 0) + 1);
  }
  const plurals: Record<string, string> = {
    holds: "hold",
    fails: "fail",
    error: "errors",
    value: "values",
    estimate: "estimates",
  };
  return [...counts]
    .map(([word, count]) => `${count} ${count === 1 ? word : (plurals[word] ?? word)}`)
    .join(", ");
}
