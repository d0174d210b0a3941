// Which documents are models.

import * as vscode from "vscode";
import { isUppaalXml } from "./uppaal";

export const modelLanguages = ["tas", "uppaal-query", "uppaal-xml", "tchecker"];

const PROLOG_LIMIT = 65_536;

export function isModel(document: vscode.TextDocument): boolean {
  const local = document.uri.scheme === "file" || document.isUntitled;
  return local && modelLanguages.includes(document.languageId);
}

/**
 * Calls `onModel` whenever a model is opened. UPPAAL's XML gets a language of its own, so that the
 * server never hears of other XML files and offers nothing in them.
 */
export function watchModels(onModel: () => void): vscode.Disposable {
  // A document is claimed once: the user may switch it back to XML.
  const claimed = new WeakSet<vscode.TextDocument>();
  const inspect = (document: vscode.TextDocument): void => {
    if (isModel(document)) onModel();
    if (document.languageId !== "xml" || claimed.has(document)) return;
    const start = new vscode.Range(new vscode.Position(0, 0), document.positionAt(PROLOG_LIMIT));
    if (isUppaalXml(document.getText(start))) {
      claimed.add(document);
      void vscode.languages.setTextDocumentLanguage(document, "uppaal-xml");
    }
  };
  vscode.workspace.textDocuments.forEach(inspect);
  return vscode.Disposable.from(
    vscode.workspace.onDidOpenTextDocument(inspect),
    vscode.workspace.onDidSaveTextDocument(inspect),
  );
}
