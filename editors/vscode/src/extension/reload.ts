// VS Code reloads a text when it hears that the file has changed, but it watches only the workspace
// and the editors in view. Watching the folders of the other open models makes it hear of them too.

import * as vscode from "vscode";
import { isModel } from "./languages";

export function reloadHiddenModels(): vscode.Disposable {
  const watchers = new Map<string, vscode.Disposable>();
  const update = (): void => {
    const models = vscode.workspace.textDocuments.filter((it) => isModel(it) && !it.isUntitled);
    // The folder, since a program may save by putting a new file in the old one's place.
    const folders = new Set(models.map(({ uri }) => vscode.Uri.joinPath(uri, "..").toString()));
    for (const [folder, watcher] of watchers) {
      if (folders.delete(folder)) continue;
      watcher.dispose();
      watchers.delete(folder);
    }
    for (const folder of folders) {
      const files = new vscode.RelativePattern(vscode.Uri.parse(folder), "*");
      watchers.set(folder, vscode.workspace.createFileSystemWatcher(files));
    }
  };
  update();
  return vscode.Disposable.from(
    vscode.workspace.onDidOpenTextDocument(update),
    vscode.workspace.onDidCloseTextDocument(update),
    { dispose: () => watchers.forEach((watcher) => watcher.dispose()) },
  );
}
