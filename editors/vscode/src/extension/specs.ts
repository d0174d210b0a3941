// The specs of every file that the server follows, as it last described them.

import * as vscode from "vscode";
import type { Range } from "vscode-languageclient";
import type { FileSpecs, Spec } from "./protocol";

export class SpecStore implements vscode.Disposable {
  private readonly files = new Map<string, FileSpecs>();
  private readonly changed = new vscode.EventEmitter<FileSpecs>();
  readonly onDidChange = this.changed.event;

  get(uri: string): FileSpecs | undefined {
    return this.files.get(uri);
  }

  find(uri: string, name: string): Spec | undefined {
    return this.get(uri)?.specs.find((spec) => spec.name === name);
  }

  /** The names of the checks that run or wait. */
  busy(): string[] {
    return [...this.files.values()].flatMap(({ specs, checkingHealth }) => [
      ...specs.filter(isBusy).map(({ name }) => name),
      ...(checkingHealth ? ["model health"] : []),
    ]);
  }

  /** That of the first running check which has told any. */
  progress(): string | undefined {
    return [...this.files.values()].flatMap(({ specs }) => specs).find((it) => it.progress)
      ?.progress;
  }

  update(received: FileSpecs): void {
    // The server may spell a URI differently.
    const file = { ...received, uri: vscode.Uri.parse(received.uri).toString() };
    if (file.forgotten) this.files.delete(file.uri);
    else this.files.set(file.uri, file);
    this.changed.fire(file);
  }

  /** Without the server that gave them, no verdict is current. */
  clear(): void {
    for (const uri of this.files.keys()) this.update({ uri, model: null, specs: [] });
    this.files.clear();
  }

  dispose(): void {
    this.changed.dispose();
  }
}

export function isBusy(spec: Spec): boolean {
  return spec.state === "queued" || spec.state === "running";
}

export function toRange({ start, end }: Range): vscode.Range {
  return new vscode.Range(start.line, start.character, end.line, end.character);
}
