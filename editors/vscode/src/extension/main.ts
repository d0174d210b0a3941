// The extension's entry point: it joins the parts and registers the commands.

import * as vscode from "vscode";
import { Explanations } from "./explanations";
import { convert, newSpecFile, openExample } from "./files";
import { isModel, watchModels } from "./languages";
import { reportFailure } from "./messages";
import { Panel } from "./panel";
import type { Spec, TraceTarget } from "./protocol";
import { chooseModel } from "./queries";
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
  const panel = new Panel(context.extensionUri, context.workspaceState, server, specs);
  const explanations = new Explanations(server, specs);
  running = server;

  /** That of the panel while it has the focus, and otherwise the one in front. */
  async function model(): Promise<vscode.TextDocument> {
    if (panel.focused) return vscode.workspace.openTextDocument(vscode.Uri.parse(panel.focused));
    const document = editors().find((editor) => isModel(editor.document))?.document;
    if (document === undefined) throw new Error("Open a model first.");
    return document;
  }

  /** A menu passes the file that it was opened on; the command palette passes nothing. */
  async function modelUri(file?: vscode.Uri): Promise<string> {
    const document = file instanceof vscode.Uri ? vscode.workspace.openTextDocument(file) : model();
    return (await document).uri.toString();
  }

  /** The spec at the cursor, or else the one that the user picks. */
  async function chooseSpec(
    wanted: (spec: Spec) => boolean,
    ifNone: string,
  ): Promise<TraceTarget | undefined> {
    const uri = await modelUri();
    const candidates = specs.get(uri)?.specs.filter(wanted) ?? [];
    if (candidates.length === 0) throw new Error(ifNone);
    const cursor = editors().find(({ document }) => document.uri.toString() === uri)?.selection
      .active;
    const line = cursor?.line ?? -1;
    const spec =
      candidates.find(({ range }) => cursor && toRange(range).contains(cursor))?.name ??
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
    verifyFile: async (file?: vscode.Uri) =>
      server.execute("verify", { uri: await modelUri(file) }),
    checkFileHealth: async () => server.execute("checkHealth", { uri: await modelUri() }),
    stopAll: () => server.execute("stop", {}),
    showTrace: async (target?: TraceTarget) => {
      const ifNone = "No spec here has a trace. Verify one that fails, or an E<> that holds.";
      target ??= await chooseSpec((spec) => spec.hasTrace, ifNone);
      if (target) await panel.showTrace(target);
    },
    showSweep: async (target?: TraceTarget) => {
      const isSwept = (spec: Spec): boolean => spec.pointsDone !== undefined;
      target ??= await chooseSpec(isSwept, "No spec here has a @sweep that can be checked.");
      if (target) await panel.showResult("sweep", target);
    },
    showPlots: async (target?: TraceTarget) => {
      const ifNone = "No spec here has plots. Verify a statistical query first.";
      target ??= await chooseSpec((spec) => spec.hasPlots === true, ifNone);
      if (target) await panel.showResult("plots", target);
    },
    showDiagram: async (file?: vscode.Uri) => panel.show(await modelUri(file), "diagram"),
    showSimulator: async (file?: vscode.Uri) => panel.show(await modelUri(file), "simulator"),
    openTrace: async () => panel.openTrace(await modelUri()),
    convert: async () => convert(server, await model()),
    newSpecFile: async () => newSpecFile(server, await model()),
    showExplanation: (target?: { uri: string; spec: string }) =>
      target && explanations.show(target),
    chooseModel: (target?: { uri: string }) => target && chooseModel(vscode.Uri.parse(target.uri)),
    openExample: () => openExample(context.extensionUri),
    restartServer: () => server.restart(),
    showLog: () => server.log.show(),
  };

  context.subscriptions.push(
    specs,
    server,
    panel,
    explanations,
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

/** Those on screen, the active one first. */
function editors(): vscode.TextEditor[] {
  const { activeTextEditor, visibleTextEditors } = vscode.window;
  return activeTextEditor ? [activeTextEditor, ...visibleTextEditors] : [...visibleTextEditors];
}
