// The extension's side of the panel: it fetches what the panel shows, and keeps it up to date.

import { randomUUID } from "node:crypto";
import path from "node:path";
import * as vscode from "vscode";
import type { FromPanel, Remarks, ShownTrace, ToPanel, View } from "../common/messages";
import { page } from "../common/page";
import type { TraceFile } from "../common/report";
import { sibling } from "./files";
import { follow, type Identity } from "./follow";
import { describe, reportFailure } from "./messages";
import { type FileSpecs, requests, type Spec, type TraceTarget } from "./protocol";
import { chooseRun } from "./sampled";
import type { Server } from "./server";
import { ShownResult } from "./shown";
import { Source } from "./source";
import { isBusy, type SpecStore } from "./specs";

const TYPING_PAUSE_MS = 200;
const traceFilter = { "Ananke trace": ["json"] };
const VIEW_TYPE = "ananke";
const MEMORY_KEY = "panel";
const watchesKey = (uri: string): string => `watches ${uri}`;

/** What it takes to bring the panel back after a reload. */
interface Memory {
  uri: string;
  view: View;
  target?: TraceTarget;
  spec?: Identity;
  traceFile?: string;
  sweep?: Identity;
  plots?: Identity;
}

interface Shown extends ShownTrace {
  /** What it is the trace of, or else the file that it was saved in. */
  origin: TraceTarget | vscode.Uri;
  /** Its spec as it was last seen, and the key that the trace goes with. */
  spec?: Identity;
  key?: string | null;
  /** Its spec has been checked again, which may have given another run. */
  rechecked?: boolean;
}

export class Panel implements vscode.Disposable {
  private panel?: vscode.WebviewPanel;
  /** Messages wait here until the page listens. */
  private backlog?: ToPanel[];
  private uri = "";
  private view: View = "diagram";
  private trace?: Shown;
  /** The file's specs before the latest change. */
  private known: Identity[] = [];
  private pause?: NodeJS.Timeout;
  /** Counts changes, so that an answer about an older text is dropped. */
  private revision = 0;
  private readonly source = new Source();
  private readonly sweep: ShownResult;
  private readonly plots: ShownResult;
  private readonly subscription: vscode.Disposable;

  constructor(
    private readonly extension: vscode.Uri,
    private readonly memory: vscode.Memento,
    private readonly server: Server,
    private readonly specs: SpecStore,
  ) {
    const post = (message: ToPanel): void => this.post(message);
    this.sweep = new ShownResult(
      async (target) => ({ kind: "sweep", sweep: await server.request(requests.sweep, target) }),
      { kind: "sweepOutdated" },
      post,
    );
    this.plots = new ShownResult(
      async (target) => ({ kind: "plots", plots: await server.request(requests.plots, target) }),
      { kind: "plotsOutdated" },
      post,
    );
    this.subscription = vscode.Disposable.from(
      specs.onDidChange((file) => {
        if (file.uri === this.uri) this.follow(file);
      }),
      vscode.window.registerWebviewPanelSerializer(VIEW_TYPE, {
        deserializeWebviewPanel: (panel) => this.revive(panel),
      }),
    );
  }

  /** Its file, while it has the focus. */
  get focused(): string | undefined {
    return this.panel?.active ? this.uri : undefined;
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

  async showResult(view: "sweep" | "plots", target: TraceTarget): Promise<void> {
    const uri = vscode.Uri.parse(target.uri).toString();
    this.open(uri);
    this[view].choose(this.specs.find(uri, target.spec ?? ""));
    this.remember();
    await this[view].fetch(uri);
    await this.show(uri, view);
  }

  async openTrace(uri: string): Promise<void> {
    const model = await vscode.workspace.openTextDocument(vscode.Uri.parse(uri));
    const defaultUri = model.isUntitled ? undefined : vscode.Uri.joinPath(model.uri, "..");
    const options = { title: "Open Trace", defaultUri, filters: traceFilter };
    const [chosen] = (await vscode.window.showOpenDialog(options)) ?? [];
    if (chosen === undefined) return;
    const { file, model: fingerprint } = await this.replay(uri, chosen);
    this.open(uri);
    this.setTrace(file, fingerprint, chosen);
    await this.show(uri, "trace");
  }

  /** The panel itself is left to VS Code, which brings it back with the window. */
  dispose(): void {
    vscode.Disposable.from(this.source, this.subscription).dispose();
  }

  private async replay(
    uri: string,
    saved: vscode.Uri,
  ): Promise<{ file: TraceFile; model: string }> {
    const text = decode(await vscode.workspace.fs.readFile(saved));
    const answer = await this.server.request(requests.openTrace, { uri, text }).catch((error) => {
      throw new Error(`Cannot open ${path.posix.basename(saved.path)}: ${describe(error)}`);
    });
    const { savedModel = answer.model, ...file } = answer;
    return { file: { ...file, model: savedModel }, model: answer.model };
  }

  private async revive(panel: vscode.WebviewPanel): Promise<void> {
    const memory = this.memory.get<Memory>(MEMORY_KEY);
    if (this.panel || memory === undefined) return void panel.dispose();
    const { uri, view, target, spec, traceFile } = memory;
    this.panel = this.adopt(panel);
    this.attach(uri);
    this.introduce();
    this.post({ kind: "view", view });
    if (!(await this.openText())) return;
    await this.fetchModel();
    for (const kind of ["sweep", "plots"] as const) {
      const found = memory[kind] && follow(memory[kind], [], this.specs.get(uri)?.specs ?? []);
      if (found && this.uri === uri) this[kind].choose(found);
      await this[kind].fetch(uri);
    }
    try {
      if (traceFile !== undefined) {
        const { file, model } = await this.replay(uri, vscode.Uri.parse(traceFile));
        if (this.uri === uri) this.setTrace(file, model, vscode.Uri.parse(traceFile));
      } else if (target) {
        const found = spec && follow(spec, [], this.specs.get(uri)?.specs ?? []);
        const today = { ...target, spec: found?.name };
        const file = await this.server.request(requests.trace, today);
        if (this.uri === uri) this.setTrace(file, file.model, today);
      }
    } catch {
      // The text has changed since, and the panel says how to get a trace.
    }
  }

  private remember(): void {
    const { uri, view, trace } = this;
    const traceFile = trace?.origin instanceof vscode.Uri ? trace.origin.toString() : undefined;
    const memory: Memory = { uri, view, target: this.target(), spec: trace?.spec, traceFile };
    memory.sweep = this.sweep.spec;
    memory.plots = this.plots.spec;
    const isNew = JSON.stringify(memory) !== JSON.stringify(this.memory.get(MEMORY_KEY));
    if (uri !== "" && isNew) void this.memory.update(MEMORY_KEY, memory);
  }

  /** Makes the server follow the file, with or without a tab. */
  private async openText(): Promise<boolean> {
    const location = vscode.Uri.parse(this.uri);
    const isOpen = vscode.workspace.textDocuments.some(({ uri }) => uri.toString() === this.uri);
    try {
      if (!isOpen && location.scheme !== "file") throw new Error("it was never saved");
      await vscode.workspace.openTextDocument(location);
      return true;
    } catch {
      this.markTrace();
      this.post({ kind: "broken", reason: "The file is gone." });
      return false;
    }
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
    this.sweep.choose();
    this.plots.choose();
    this.known = this.specs.get(uri)?.specs ?? [];
    this.revision++;
    clearTimeout(this.pause);
    this.source.highlight([]);
  }

  private introduce(): void {
    const name = path.posix.basename(vscode.Uri.parse(this.uri).path);
    if (this.panel) this.panel.title = `Ananke: ${name}`;
    this.post({ kind: "file", uri: this.uri, name });
    this.post({ kind: "watches", watches: this.memory.get(watchesKey(this.uri), []) });
    this.remember();
  }

  private create(preserveFocus: boolean): vscode.WebviewPanel {
    const place = { viewColumn: vscode.ViewColumn.Beside, preserveFocus };
    const options = { retainContextWhenHidden: true };
    return this.adopt(vscode.window.createWebviewPanel(VIEW_TYPE, "Ananke", place, options));
  }

  private adopt(panel: vscode.WebviewPanel): vscode.WebviewPanel {
    const dist = vscode.Uri.joinPath(this.extension, "dist");
    const { webview } = panel;
    webview.options = { enableScripts: true, localResourceRoots: [dist] };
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

  private setTrace(
    answer: TraceFile & Remarks,
    model: string,
    origin: TraceTarget | vscode.Uri,
  ): void {
    // `files` belongs to this machine, and is not part of a saved trace.
    const { choice, notes, values, point, ...file } = { ...answer, files: undefined };
    const saved = origin instanceof vscode.Uri;
    const found = saved ? undefined : this.specs.find(this.uri, origin.spec ?? "");
    const spec = found && { name: found.name, formula: found.formula };
    this.trace = {
      file,
      saved,
      model,
      origin,
      spec,
      key: found?.key,
      outdated: false,
      choice,
      notes,
      values,
      point,
    };
    this.postTrace();
  }

  private postTrace(): void {
    if (this.trace === undefined) return;
    const { file, saved, model, outdated, choice, notes, values, point } = this.trace;
    const trace = { file, saved, model, outdated, choice, notes, values, point };
    this.post({ kind: "trace", trace });
    this.markTrace();
  }

  /** The spec of the trace in the current text, which may have moved or gone. */
  private spec(): Spec | undefined {
    const wanted = this.trace?.spec;
    const spec = wanted && this.specs.find(this.uri, wanted.name);
    return spec?.formula === wanted?.formula ? spec : undefined;
  }

  /** What to check for a new trace. */
  private target(): TraceTarget | undefined {
    const origin = this.trace?.origin;
    if (origin === undefined || origin instanceof vscode.Uri) return undefined;
    if (origin.health !== undefined) return origin;
    const spec = this.spec();
    return spec && { uri: this.uri, spec: spec.name, point: origin.point };
  }

  private markTrace(): void {
    if (this.trace === undefined) return;
    const { model, key } = this.trace;
    const spec = this.spec();
    const outdated = this.specs.get(this.uri)?.model !== model || spec?.key !== key;
    const sequel = outdated && !spec?.hasTrace ? spec?.label : undefined;
    const repeatable = sequel === undefined && this.target() !== undefined;
    this.trace.outdated = outdated;
    this.trace.rechecked ||= spec !== undefined && isBusy(spec);
    const searching = this.trace.rechecked && spec !== undefined && (isBusy(spec) || spec.hasTrace);
    this.post({ kind: "standing", standing: { outdated, sequel, repeatable, searching } });
    this.remember();
  }

  private follow(file: FileSpecs): void {
    if (file.forgotten) return void this.openText();
    this.revision++;
    const found = this.trace?.spec && follow(this.trace.spec, this.known, file.specs);
    if (this.trace && found) this.trace.spec = { name: found.name, formula: found.formula };
    this.sweep.follow(file, this.known);
    this.plots.follow(file, this.known);
    if (file.specs.length > 0) this.known = file.specs;
    this.markTrace();
    clearTimeout(this.pause);
    this.pause = setTimeout(() => {
      void this.fetchModel();
      void this.sweep.fetch(this.uri);
      void this.plots.fetch(this.uri);
      if (file.model !== null) void this.renewTrace();
    }, TYPING_PAUSE_MS);
  }

  private async fetchModel(): Promise<void> {
    const { revision, uri } = this;
    if (this.specs.get(uri) === undefined && !(await this.openText())) return;
    try {
      const { model, automata, hasChart, files } = await this.server.request(requests.automata, {
        uri,
      });
      if (revision !== this.revision) return;
      this.source.files = files;
      this.post({ kind: "model", model: { fingerprint: model, automata, hasChart } });
    } catch (error) {
      if (revision === this.revision) this.post({ kind: "broken", reason: describe(error) });
    }
  }

  /** Replaces the trace as soon as its check has a new one. */
  private async renewTrace(): Promise<void> {
    const { revision, trace } = this;
    const target = this.target();
    const isRenamed = target?.spec !== undefined && target.spec !== trace?.file.name;
    if (target === undefined || !(trace?.outdated || trace?.rechecked || isRenamed)) return;
    const file = await this.server.request(requests.trace, target).catch(() => undefined);
    if (file && revision === this.revision && trace === this.trace) {
      this.setTrace(file, file.model, target);
    }
  }

  private async receive(message: FromPanel): Promise<void> {
    switch (message.kind) {
      case "ready":
        return this.greet();
      case "viewed":
        this.view = message.view;
        return this.remember();
      case "saveRun": {
        const trace = { ...message.run, end: "reached", summary: "the run was saved here" };
        const file = { version: 1, model: message.model, name: "simulation", trace };
        return this.save("run.trace.json", traceFilter, JSON.stringify(file));
      }
      case "highlight":
        return this.source.highlight(message.places);
      case "reveal":
        return this.source.reveal(message.place, this.panel?.viewColumn);
      case "verifyAgain":
        return this.verifyAgain();
      case "runSweep": {
        const spec = this.sweep.spec?.name;
        if (spec !== undefined) await this.server.execute(message.command, { uri: this.uri, spec });
        return;
      }
      case "sampleAgain":
        return (
          this.plots.spec &&
          this.server.execute("verify", { uri: this.uri, spec: this.plots.spec.name })
        );
      case "openRun": {
        const target = { uri: this.uri, spec: this.plots.spec?.name ?? "" };
        if (await chooseRun(this.server, this.specs, target, message.later)) {
          await this.showTrace(target);
        }
        return;
      }
      case "exportCsv":
        return this.save(`${message.name}.csv`, { CSV: ["csv"] }, message.csv);
      case "openPoint": {
        const { id, point } = message;
        return this.showTrace({ uri: this.uri, spec: this.sweep.spec?.name, point }).then(
          () => this.post({ kind: "pointOpened", id }),
          (error) => this.post({ kind: "refused", id, reason: describe(error) }),
        );
      }
      case "chooseTrace": {
        const target = this.target();
        const mode = { trace: message.choice };
        return target && this.server.execute("verify", { ...target, mode });
      }
      case "watching": {
        const watches = message.watches.length > 0 ? message.watches : undefined;
        return this.memory.update(watchesKey(this.uri), watches);
      }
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
        const answer = this.server.request(requests.simulate, { uri: this.uri, request });
        return this.reply(message, answer, ({ simulation }) => ({
          kind: "simulated",
          id,
          simulation,
        }));
      }
      case "observe": {
        const { id, run, watches } = message;
        const answer = this.server.request(requests.observe, { uri: this.uri, run, watches });
        return this.reply(message, answer, ({ observations }) => ({
          kind: "observed",
          id,
          observations,
        }));
      }
    }
  }

  /** Passes an answer on, if it is about the model that the panel has asked about. */
  private reply<Answer extends { model: string }>(
    { id, model }: { id: number; model: string },
    answer: Promise<Answer>,
    message: (answer: Answer) => ToPanel,
  ): Promise<void> {
    const refuse = (reason: string): void => this.post({ kind: "refused", id, reason });
    return answer.then(
      (it) => (it.model === model ? this.post(message(it)) : refuse("The model has changed.")),
      (error) => refuse(describe(error)),
    );
  }

  private async greet(): Promise<void> {
    const { backlog } = this;
    this.backlog = undefined;
    if (backlog) return backlog.forEach((message) => this.post(message));
    // The page was loaded anew, as when the panel moves to another window.
    this.introduce();
    this.post({ kind: "view", view: this.view });
    this.postTrace();
    await this.fetchModel();
    await this.sweep.fetch(this.uri, true);
    await this.plots.fetch(this.uri, true);
  }

  private async verifyAgain(): Promise<void> {
    const { uri } = this;
    const target = this.target();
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
