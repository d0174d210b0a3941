// Commands that make a new file.

import path from "node:path";
import * as vscode from "vscode";
import { requests } from "./protocol";
import type { Server } from "./server";

/** A file beside `model`, named after it. */
export function sibling(model: vscode.Uri, suffix: string): vscode.Uri {
  return vscode.Uri.joinPath(model, "..", path.posix.parse(model.path).name + suffix);
}

export async function convert(server: Server, model: vscode.TextDocument): Promise<void> {
  const { text } = await server.request(requests.convert, { uri: model.uri.toString() });
  await create(model.uri, "", text);
}

export async function newSpecFile(server: Server, model: vscode.TextDocument): Promise<void> {
  if (model.isUntitled) throw new Error("Save the model first: a spec file imports it by name.");
  const { text } = await server.request(requests.newSpecFile, { uri: model.uri.toString() });
  const editor = await create(model.uri, ".specs", text);
  const end = editor.document.positionAt(text.length);
  editor.selection = new vscode.Selection(end, end);
}

export async function openExample(extension: vscode.Uri): Promise<void> {
  const file = vscode.Uri.joinPath(extension, "walkthrough", "first.tas");
  const content = new TextDecoder().decode(await vscode.workspace.fs.readFile(file));
  const document = await vscode.workspace.openTextDocument({ language: "tas", content });
  await vscode.window.showTextDocument(document, vscode.ViewColumn.Beside);
}

/** Writes a `.tas` file beside the model, under a name that no file has yet, and opens it. */
async function create(model: vscode.Uri, infix: string, text: string): Promise<vscode.TextEditor> {
  let file = sibling(model, `${infix}.tas`);
  for (let copy = 2; await exists(file); copy++) file = sibling(model, `${infix}-${copy}.tas`);
  await vscode.workspace.fs.writeFile(file, new TextEncoder().encode(text));
  return vscode.window.showTextDocument(file, { preview: false });
}

function exists(file: vscode.Uri): Thenable<boolean> {
  return vscode.workspace.fs.stat(file).then(
    () => true,
    () => false,
  );
}
