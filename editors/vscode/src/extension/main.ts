// The extension's entry point: it joins the parts and registers the commands.

import * as vscode from "vscode";
import { convert, newSpecFile, openExample } from "./files";
import { isModel, watchModels } from "./languages";
import { reportFailure } from "./messages";
import { Panel } from "./panel";
import type { Spec, TraceTarget } from "./protocol";
import { reloadHiddenModels } from "./reload";
import { Server } from "./server";
import { SpecStore, toRange } from "./specs";
import { offerStarter } from "./starter";
import { showStatus } from "./status";
import { SpecTests } from "./testing";

let running: Server | undefined;

export function activate(context: vscode.ExtensionContext): void {
  const specs = new SpecStore();
  const server = new Server(context.extensionPath, specs);
  const panel = new Panel(context.extensionUri, server, specs);
  running = server;

  /** The spec at the cursor, or else the one that the user picks. */
  async function chooseSpec(
    wanted: (spec: Spec) => boolean,
    ifNone: string,
  ): Promise<TraceTarget | undefined> {
    const editor = modelEditor();
    const uri = editor.document.uri.toString();
    const candidates = specs.get(uri)?.specs.filter(wanted) ?? [];
    if (candidates.length === 0) throw new Error(ifNone);
    const { line } = editor.selection.active;
    const spec =
      candidates.find(({ range }) => toRange(range).contains(editor.selection.active))?.name ??
      candidates.find(({ range }) => range.start.line <= line && line <= range.end.line)?.name ??
      (await vscode.window.showQuickPick(
        candidates.map(({ name }) => name),
        { placeHolder: "Choose a spec" },
      ));
    return spec === undefined ? undefined : { uri, spec };
  }

  const commands: Record<string, (argument?: never) => unknown> = {
    verifySpec: async () => {
      const target = await chooseSpec(() => true, "This file has no specs.");
      if (target) await server.execute("verify", target);
    },
    verifyFile: (file?: vscode.Uri) => server.execute("verify", { uri: modelUri(file) }),
    checkFileHealth: () => server.execute("checkHealth", { uri: modelUri() }),
    stopAll: () => server.execute("stop", {}),
    showTrace: async (target?: TraceTarget) => {
      const ifNone = "No spec here has a trace. Verify one that fails, or an E<> that holds.";
      target ??= await chooseSpec((spec) => spec.hasTrace, ifNone);
      if (target) await panel.showTrace(target);
    },
    showDiagram: (file?: vscode.Uri) => panel.show(modelUri(file), "diagram"),
    showSimulator: (file?: vscode.Uri) => panel.show(modelUri(file), "simulator"),
    openTrace: () => panel.openTrace(modelUri()),
    convert: () => convert(server, modelEditor().document),
    newSpecFile: () => newSpecFile(server, modelEditor().document),
    openExample: () => openExample(context.extensionUri),
    restartServer: () => server.restart(),
    showLog: () => server.log.show(),
  };

  context.subscriptions.push(
    specs,
    server,
    panel,
    new SpecTests(server, specs),
    showStatus(server, specs),
    offerStarter(),
    reloadHiddenModels(),
    watchModels(() => server.wake()),
    ...Object.entries(commands).map(([name, run]) =>
      vscode.commands.registerCommand(`ananke.${name}`, async (argument: never) => {
        try {
          await run(argument);
        } catch (error) {
          reportFailure(error);
        }
      }),
    ),
  );
}

export async function deactivate(): Promise<void> {
  await running?.stop();
}

function modelEditor(): vscode.TextEditor {
  const editors = [vscode.window.activeTextEditor, ...vscode.window.visibleTextEditors];
  const editor = editors.find((candidate) => candidate && isModel(candidate.document));
  if (editor === undefined) throw new Error("Open a model first.");
  return editor;
}

/** A menu passes the file that it was opened on; the command palette passes nothing. */
function modelUri(file?: vscode.Uri): string {
  return (file instanceof vscode.Uri ? file : modelEditor().document.uri).toString();
}
