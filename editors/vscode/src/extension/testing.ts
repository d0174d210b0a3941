// Specs in the Test Explorer and the gutter. They mirror the server, whoever started the check.

import path from "node:path";
import * as vscode from "vscode";
import { describe } from "./messages";
import type { FileSpecs, Spec } from "./protocol";
import type { Server } from "./server";
import { isBusy, type SpecStore, toRange } from "./specs";

const SPEC_FILES = "**/*.tas";
/** The verdicts of specs that ask for something other than yes or no. */
const ANSWERS = ["value", "estimate", "simulated"];

export class SpecTests implements vscode.Disposable {
  private readonly controller = vscode.tests.createTestController("ananke", "Ananke");
  /** The one run that has not ended. */
  private run?: vscode.TestRun;
  /** The specs whose verdicts it waits for. */
  private readonly waiting = new Set<vscode.TestItem>();
  /** What each spec last reported, so that one verdict is not news twice. */
  private readonly reported = new WeakMap<vscode.TestItem, string>();
  /** By URI. An item's id is never used again, since VS Code would give it the old results. */
  private readonly files = new Map<string, vscode.TestItem>();
  private itemsMade = 0;
  private readonly subscriptions: vscode.Disposable;

  constructor(
    private readonly server: Server,
    private readonly specs: SpecStore,
  ) {
    const { controller } = this;
    controller.createRunProfile(
      "Verify",
      vscode.TestRunProfileKind.Run,
      (r) => this.start(r),
      true,
    );
    controller.resolveHandler = (item) => (item ? this.load(item) : this.discover());
    const watcher = vscode.workspace.createFileSystemWatcher(SPEC_FILES, false, true, false);
    this.subscriptions = vscode.Disposable.from(
      controller,
      watcher,
      watcher.onDidCreate((uri) => this.fileItem(uri)),
      watcher.onDidDelete((uri) => this.forget(uri)),
      specs.onDidChange((file) => this.mirror(file)),
    );
  }

  dispose(): void {
    this.subscriptions.dispose();
  }

  private async discover(): Promise<void> {
    for (const uri of await vscode.workspace.findFiles(SPEC_FILES)) this.fileItem(uri);
  }

  /** Opens a file, and waits until the server has listed its specs. */
  private async load(file: vscode.TestItem): Promise<void> {
    const uri = String(file.uri);
    if (this.specs.get(uri) !== undefined) return;
    await vscode.workspace.openTextDocument(vscode.Uri.parse(uri));
    // The server lists them before it answers a later request, and there is nothing to stop yet.
    if (this.specs.get(uri) === undefined) await this.server.execute("stop", { uri });
  }

  private fileItem(uri: vscode.Uri): vscode.TestItem {
    let item = this.files.get(uri.toString());
    if (item === undefined) {
      const label = vscode.workspace.getWorkspaceFolder(uri)
        ? vscode.workspace.asRelativePath(uri)
        : path.posix.basename(uri.path);
      item = this.controller.createTestItem(String(++this.itemsMade), label, uri);
      item.canResolveChildren = true;
      this.controller.items.add(item);
      this.files.set(uri.toString(), item);
    }
    return item;
  }

  private forget(uri: vscode.Uri): void {
    const file = this.files.get(uri.toString());
    if (file === undefined) return;
    this.withdraw(children(file));
    this.files.delete(uri.toString());
    this.controller.items.delete(file.id);
  }

  /** VS Code can only dim an old result, so a spec that loses its verdict loses its item. */
  private withdraw(items: vscode.TestItem[]): void {
    // The colour of the file is that of the latest run.
    const shown = items.filter((item) => this.reported.has(item) || this.waiting.has(item));
    if (shown.length > 0) this.begin(shown);
    for (const item of shown) this.settle(item, (run) => run.skipped(item));
    for (const item of items) item.parent?.children.delete(item.id);
  }

  private mirror({ uri, specs }: FileSpecs): void {
    const location = vscode.Uri.parse(uri);
    if (specs.length === 0) {
      if (!this.files.get(uri)?.children.size) return;
      this.forget(location);
      if (vscode.workspace.getWorkspaceFolder(location) !== undefined) this.fileItem(location);
      return;
    }
    const file = this.fileItem(location);
    const byName = new Map(specs.map((spec) => [spec.name, spec]));
    const isLost = (item: vscode.TestItem): boolean => {
      const state = byName.get(item.label)?.state;
      return state === undefined || (state === "idle" && this.reported.has(item));
    };
    this.withdraw(children(file).filter(isLost));
    const kept = new Map(children(file).map((item) => [item.label, item]));
    const changed = new Map<vscode.TestItem, Spec>();
    [...byName.values()].forEach((spec, index) => {
      let item = kept.get(spec.name);
      if (item === undefined) {
        item = this.controller.createTestItem(String(++this.itemsMade), spec.name, location);
        file.children.add(item);
      }
      item.range = toRange(spec.range);
      item.sortText = String(index).padStart(6, "0");
      item.description = spec.outdated ? "outdated" : spec.values?.join(", ") || spec.verdict;
      if (spec.state === "idle") return;
      const news = JSON.stringify([
        spec.state,
        spec.verdict,
        spec.expected,
        spec.seconds,
        spec.key,
      ]);
      if (this.reported.get(item) !== news) changed.set(item, spec);
      this.reported.set(item, news);
    });
    this.report(changed);
  }

  private report(changed: Map<vscode.TestItem, Spec>): void {
    const starting = [...changed.keys()].filter((item) => !this.waiting.has(item));
    if (starting.length > 0) this.begin(starting);
    for (const [item, spec] of changed) {
      if (isBusy(spec)) this.restate(item);
      else this.settle(item, (run) => announceVerdict(run, item, spec));
    }
  }

  /**
   * The summary above the list counts the latest run, and a result cannot be changed within one.
   * So each run takes over from the one before, and repeats every verdict that still stands.
   */
  private begin(items: vscode.TestItem[], request = new vscode.TestRunRequest()): void {
    const earlier = this.run;
    const run = this.controller.createTestRun(request, undefined, false);
    this.run = run;
    const starting = new Set(items);
    for (const item of [...this.files.values()].flatMap(children)) {
      if (starting.has(item)) this.waiting.add(item);
      else this.restate(item);
    }
    earlier?.end();
    run.token.onCancellationRequested(() => {
      if (this.run !== run) return;
      for (const item of this.waiting) {
        this.server.execute("stop", target(item)).catch(() => undefined);
      }
    });
    this.endIfDone();
  }

  private restate(item: vscode.TestItem): void {
    const spec = this.specs.find(String(item.uri), item.label);
    if (this.run === undefined) return;
    if (spec?.state === "queued") this.run.enqueued(item);
    else if (spec?.state === "running") this.run.started(item);
    else if (spec?.state === "done" && !this.waiting.has(item)) reportVerdict(this.run, item, spec);
  }

  /** Gives a waiting spec its result. */
  private settle(item: vscode.TestItem, result: (run: vscode.TestRun) => void): void {
    if (this.run && this.waiting.delete(item)) result(this.run);
    this.endIfDone();
  }

  private endIfDone(): void {
    if (this.waiting.size > 0) return;
    this.run?.end();
    this.run = undefined;
  }

  private async start(request: vscode.TestRunRequest): Promise<void> {
    const wanted = (item: vscode.TestItem): boolean => !request.exclude?.includes(item);
    const roots = (request.include ?? [...this.controller.items].map(([, i]) => i)).filter(wanted);
    await Promise.all(roots.filter((item) => !item.parent).map((file) => this.load(file)));
    const items = roots.flatMap((item) => (item.parent ? [item] : children(item))).filter(wanted);
    this.begin(items, request);
    await Promise.all(items.map((item) => this.verify(item)));
  }

  private async verify(item: vscode.TestItem): Promise<void> {
    const { uri, spec: name } = target(item);
    let problem = "Nothing was verified: the text has errors, or its file has changed on disk.";
    try {
      await this.server.execute("verify", target(item));
    } catch (error) {
      problem = describe(error);
    }
    const spec = this.specs.find(uri, name);
    if (spec !== undefined && isBusy(spec)) return;
    // So that the failure is withdrawn when the text changes.
    if (!this.reported.has(item)) this.reported.set(item, problem);
    this.settle(item, (run) => {
      if (spec?.state === "done") announceVerdict(run, item, spec);
      else run.errored(item, new vscode.TestMessage(problem));
    });
  }
}

function children(item: vscode.TestItem): vscode.TestItem[] {
  return [...item.children].map(([, child]) => child);
}

function target(item: vscode.TestItem): { uri: string; spec: string } {
  return { uri: String(item.uri), spec: item.label };
}

function announceVerdict(run: vscode.TestRun, item: vscode.TestItem, spec: Spec): void {
  const text = [spec.label, spec.message].filter(Boolean).join("\n");
  run.appendOutput(`${spec.name}: ${text}\n`.replaceAll("\n", "\r\n"), undefined, item);
  reportVerdict(run, item, spec);
}

function reportVerdict(run: vscode.TestRun, item: vscode.TestItem, spec: Spec): void {
  const milliseconds = (spec.seconds ?? 0) * 1000;
  // No message: VS Code would print it beside the spec, where the hint already stands.
  if (spec.expected === false) run.failed(item, [], milliseconds);
  else if (spec.expected === true || ANSWERS.includes(spec.verdict ?? ""))
    run.passed(item, milliseconds);
  else if (spec.verdict === "error") run.errored(item, [], milliseconds);
  else run.skipped(item);
}
