// Something to click in an empty file.

import * as vscode from "vscode";

export function offerStarter(): vscode.Disposable {
  const lens = new vscode.CodeLens(new vscode.Range(0, 0, 0, 0), {
    title: "Start with a small model",
    command: "editor.action.insertSnippet",
    arguments: [{ langId: "tas", name: "Model" }],
  });
  return vscode.languages.registerCodeLensProvider("tas", {
    provideCodeLenses: (document) =>
      document.lineCount === 1 && document.lineAt(0).isEmptyOrWhitespace ? [lens] : [],
  });
}
