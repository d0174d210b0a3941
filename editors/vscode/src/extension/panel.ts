// The extension's side of the panel: it fetches what the panel shows, and keeps it up to date.

import { randomUUID } from "node:crypto";
import path from "node:path";
import * as vscode from "vscode";
import type { FromPanel, ShownTrace, ToPanel, View } from "../common/messages";
import { page } from "../common/page";
import type { TraceFile } from "../common/report";
import { sibling } from "./files";
import { isOpen } from "./languages";
import { describe, reportFailure } from "./messages";
import { type FileSpecs, requests, type TraceTarget } from "./protocol";
import type { Server } from "./server";
import { Source } from "./source";
import type { SpecStore } from "./specs";

const TYPING_PAUSE_MS = 200;
const traceFilter = { "Ananke trace": ["json"] };

export class Panel implements vscode.Disposable {
  private panel?: vscode.WebviewPanel;
  /** Messages wait here until the page listens. */
  private backlog?: ToPanel[];
  private uri = "";
  /** A saved trace has no target. */
  private trace?: ShownTrace & { target?: TraceTarget };
  private pause?: NodeJS.Timeout;
  /** Counts changes, so that an answer about an older text is dropped. */
  private revision = 0;
  private readonly source = new Source();
  private readonly subscription: vscode.Disposable;

  constructor(
    private readonly extension: vscode.Uri,
    private readonly server: Server,
    private readonly specs: SpecStore,
  ) {
    this.subscription = specs.onDidChange((file) => {
      if (file.uri === this.uri) this.follow(file);
    });
  }

  async show(uri: string, view: View): Promise<void> {
    // The diagram is for looking at while one goes on typing.
    this.open(uri, view === "diagram");
    this.post({ kind: "view", view });
    await this.fetchModel();
  }

  async showTrace(spelled: TraceTarget): Promise<void> {
    const target = { ...spelled, uri: vscode.Uri.parse(spelled.uri).toString() };
    const file = await this.server.request(requests.trace, target);
    this.open(target.uri);
    this.setTrace(file, file.model, target);
    await this.show(target.uri, "trace");
  }

  async openTrace(uri: string): Promise<void> {
    const model = await vscode.workspace.openTextDocument(vscode.Uri.parse(uri));
    const defaultUri = model.isUntitled ? undefined : vscode.Uri.joinPath(model.uri, "..");
    const options = { title: "Open Trace", defaultUri, filters: traceFilter };
    const [chosen] = (await vscode.window.showOpenDialog(options)) ?? [];
    if (chosen === undefined) return;
    const text = decode(await vscode.workspace.fs.readFile(chosen));
    const answer = await this.server.request(requests.openTrace, { uri, text }).catch((error) => {
      throw new Error(`Cannot open ${path.posix.basename(chosen.path)}: ${describe(error)}`);
    });
    const { savedModel = answer.model, ...file } = answer;
    this.open(uri);
    this.setTrace({ ...file, model: savedModel }, answer.model);
    await this.show(uri, "trace");
  }

  dispose(): void {
    this.panel?.dispose();
    vscode.Disposable.from(this.source, this.subscription).dispose();
  }

  private open(uri: string, preserveFocus = false): void {
    this.panel ??= this.create(preserveFocus);
    this.panel.reveal(undefined, preserveFocus);
    if (uri === this.uri) return;
    this.attach(uri);
    this.introduce();
  }

  private attach(uri: string): void {
    this.uri = uri;
    this.trace = undefined;
    this.revision++;
    clearTimeout(this.pause);
    this.source.highlight([]);
  }

  private introduce(): void {
    const name = path.posix.basename(vscode.Uri.parse(this.uri).path);
    if (this.panel) this.panel.title = `Ananke: ${name}`;
    this.post({ kind: "file", name });
  }

  private create(preserveFocus: boolean): vscode.WebviewPanel {
    const dist = vscode.Uri.joinPath(this.extension, "dist");
    const place = { viewColumn: vscode.ViewColumn.Beside, preserveFocus };
    const panel = vscode.window.createWebviewPanel("ananke", "Ananke", place, {
      enableScripts: true,
      retainContextWhenHidden: true,
      localResourceRoots: [dist],
    });
    const { webview } = panel;
    this.backlog = [];
    panel.iconPath = vscode.Uri.joinPath(this.extension, "media", "file.svg");
    webview.html = page(webview.cspSource, webview.asWebviewUri(dist).toString(), randomUUID());
    webview.onDidReceiveMessage((message: FromPanel) => this.receive(message).catch(reportFailure));
    panel.onDidDispose(() => {
      this.panel = undefined;
      this.attach("");
    });
    return panel;
  }

  private post(message: ToPanel): void {
    if (this.backlog) this.backlog.push(message);
    else void this.panel?.webview.postMessage(message);
  }

  private setTrace(answer: TraceFile, model: string, target?: TraceTarget): void {
    // `files` belongs to this machine, and is not part of a saved trace.
    const file = { ...answer, files: undefined };
    const saved = target === undefined;
    this.trace = { file, saved, model, target, outdated: false };
    this.post({ kind: "trace", trace: this.trace });
    this.markTrace();
  }

  /** Once its spec has been outdated, only a fresh trace is current. */
  private markTrace(): void {
    if (this.trace === undefined) return;
    const { model, target } = this.trace;
    const otherModel = this.specs.get(this.uri)?.model !== model;
    const otherSpec =
      target?.spec !== undefined &&
      (this.trace.outdated || this.specs.find(this.uri, target.spec)?.outdated !== false);
    this.trace.outdated = otherModel || otherSpec;
    this.post({ kind: "outdated", outdated: this.trace.outdated });
  }

  private follow(file: FileSpecs): void {
    this.revision++;
    this.markTrace();
    clearTimeout(this.pause);
    this.pause = setTimeout(() => {
      void this.fetchModel();
      if (file.model !== null) void this.renewTrace();
    }, TYPING_PAUSE_MS);
  }

  private async fetchModel(): Promise<void> {
    const { revision, uri } = this;
    if (!isOpen(uri)) {
      return this.post({ kind: "broken", reason: "The file is closed." });
    }
    try {
      const { model, automata, files } = await this.server.request(requests.automata, { uri });
      if (revision !== this.revision) return;
      this.source.files = files;
      this.post({ kind: "model", model: { fingerprint: model, automata } });
    } catch (error) {
      if (revision === this.revision) this.post({ kind: "broken", reason: describe(error) });
    }
  }

  /** Replaces an outdated trace as soon as its check has a new one. */
  private async renewTrace(): Promise<void> {
    const { revision, trace } = this;
    if (!trace?.outdated || trace.target === undefined) return;
    const file = await this.server.request(requests.trace, trace.target).catch(() => undefined);
    if (file && revision === this.revision && trace === this.trace) {
      this.setTrace(file, file.model, trace.target);
    }
  }

  private async receive(message: FromPanel): Promise<void> {
    switch (message.kind) {
      case "ready":
        return this.greet();
      case "highlight":
        return this.source.highlight(message.places);
      case "reveal":
        return this.source.reveal(message.place, this.panel?.viewColumn);
      case "verifyAgain":
        return this.verifyAgain();
      case "openTrace":
        return this.openTrace(this.uri);
      case "saveTrace":
        if (this.trace === undefined) return;
        return this.save(
          `${this.trace.file.name}.trace.json`,
          traceFilter,
          JSON.stringify(this.trace.file),
        );
      case "exportSvg":
        return this.save(`${message.name}.svg`, { SVG: ["svg"] }, message.svg);
      case "simulate": {
        const { id, request } = message;
        return this.server.request(requests.simulate, { uri: this.uri, request }).then(
          ({ model, simulation }) =>
            this.post(
              model === message.model
                ? { kind: "simulated", id, simulation }
                : { kind: "refused", id, reason: "The model has changed." },
            ),
          (error) => this.post({ kind: "refused", id, reason: describe(error) }),
        );
      }
    }
  }

  private async greet(): Promise<void> {
    const { backlog } = this;
    this.backlog = undefined;
    if (backlog) return backlog.forEach((message) => this.post(message));
    // The page was loaded anew, as when the panel moves to another window.
    this.introduce();
    if (this.trace) this.post({ kind: "trace", trace: this.trace });
    this.markTrace();
    await this.fetchModel();
  }

  private async verifyAgain(): Promise<void> {
    const { uri } = this;
    const target = this.trace?.target;
    await vscode.workspace.openTextDocument(vscode.Uri.parse(uri));
    if (target?.health !== undefined) await this.server.execute("checkHealth", { uri });
    else if (target) await this.server.execute("verify", target);
  }

  private async save(name: string, filters: Record<string, string[]>, text: string): Promise<void> {
    const model = vscode.Uri.parse(this.uri);
    const suffix = `.${name.replace(/[^\w.-]+/g, "_")}`;
    const defaultUri = model.scheme === "file" ? sibling(model, suffix) : undefined;
    const chosen = await vscode.window.showSaveDialog({ defaultUri, filters });
    if (chosen) await vscode.workspace.fs.writeFile(chosen, new TextEncoder().encode(`${text}\n`));
  }
}

/** UTF-8, or the UTF-16 that Windows PowerShell writes; either way without its byte-order mark. */
function decode(bytes: Uint8Array): string {
  return new TextDecoder(bytes[0] === 0xff && bytes[1] === 0xfe ? "utf-16le" : "utf-8").decode(
    bytes,
  );
}
