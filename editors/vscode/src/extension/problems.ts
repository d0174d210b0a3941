// Problems are shown for the files that have a tab. VS Code keeps a text open for minutes after its
// tab is closed, and the Testing view and the panel open texts that never have one.

import * as vscode from "vscode";

type Show = (uri: vscode.Uri, diagnostics: vscode.Diagnostic[]) => void;

export class Problems implements vscode.Disposable {
  private readonly files = new Map<string, { diagnostics: vscode.Diagnostic[]; show: Show }>();
  private readonly tabs = vscode.window.tabGroups.onDidChangeTabs(({ opened, closed }) => {
    for (const uri of [...opened, ...closed].flatMap(textsOf)) this.update(uri);
  });

  receive(uri: vscode.Uri, diagnostics: vscode.Diagnostic[], show: Show): void {
    this.files.set(uri.toString(), { diagnostics, show });
    this.update(uri);
    if (diagnostics.length === 0) this.files.delete(uri.toString());
  }

  clear(): void {
    this.files.clear();
  }

  dispose(): void {
    this.tabs.dispose();
  }

  private update(uri: vscode.Uri): void {
    const texts = vscode.window.tabGroups.all.flatMap(({ tabs }) => tabs.flatMap(textsOf));
    const hasTab = texts.some((text) => text.toString() === uri.toString());
    const file = this.files.get(uri.toString());
    file?.show(uri, hasTab ? file.diagnostics : []);
  }
}

function textsOf({ input }: vscode.Tab): vscode.Uri[] {
  if (input instanceof vscode.TabInputText) return [input.uri];
  return input instanceof vscode.TabInputTextDiff ? [input.original, input.modified] : [];
}
