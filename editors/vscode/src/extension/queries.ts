// The model that a .q file is checked against.

import * as vscode from "vscode";

/** The server offers each model beside the queries as a refactoring of their first line. */
export async function chooseModel(queries: vscode.Uri): Promise<void> {
  const actions = await vscode.commands.executeCommand<vscode.CodeAction[]>(
    "vscode.executeCodeActionProvider",
    queries,
    new vscode.Range(0, 0, 0, 0),
  );
  const choices = actions.flatMap(({ title, edit }) => {
    const label = /^Check against `(.*)`$/.exec(title)?.[1];
    return label !== undefined && edit !== undefined ? [{ label, edit }] : [];
  });
  if (choices.length === 0) throw new Error("There is no UPPAAL model in this file's folder.");
  const chosen = await vscode.window.showQuickPick(choices, { placeHolder: "Choose the model" });
  if (chosen !== undefined) await vscode.workspace.applyEdit(chosen.edit);
}
