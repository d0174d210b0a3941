// Shows the panel's places in the text.

import * as vscode from "vscode";
import type { Place } from "../common/report";
import type { Files } from "./protocol";

export class Source implements vscode.Disposable {
  /** From the last model that the server described. */
  files: Files = {};
  private highlighted: Place[] = [];
  private readonly decoration = vscode.window.createTextEditorDecorationType({
    backgroundColor: new vscode.ThemeColor("editor.stackFrameHighlightBackground"),
    borderRadius: "3px",
    overviewRulerColor: new vscode.ThemeColor("editorOverviewRuler.findMatchForeground"),
    overviewRulerLane: vscode.OverviewRulerLane.Center,
    rangeBehavior: vscode.DecorationRangeBehavior.ClosedClosed,
  });
  private readonly editors = vscode.window.onDidChangeVisibleTextEditors(() => this.paint(false));

  highlight(places: Place[]): void {
    this.highlighted = places;
    // The text does not scroll under someone who is working in it.
    this.paint(vscode.window.activeTextEditor === undefined);
  }

  async reveal(place: Place, panelColumn?: vscode.ViewColumn): Promise<void> {
    const uri = this.uri(place);
    if (uri === undefined) return;
    const document = await vscode.workspace.openTextDocument(vscode.Uri.parse(uri));
    const editors = vscode.window.visibleTextEditors;
    const editor = editors.find((visible) => visible.document === document) ?? editors[0];
    const elsewhere = panelColumn === vscode.ViewColumn.One ? vscode.ViewColumn.Beside : 1;
    const { start } = range(document, place);
    await vscode.window.showTextDocument(document, {
      viewColumn: editor?.viewColumn ?? elsewhere,
      selection: new vscode.Range(start, start),
      preview: false,
    });
  }

  dispose(): void {
    vscode.Disposable.from(this.decoration, this.editors).dispose();
  }

  private uri({ file }: Place): string | undefined {
    const uri = this.files[file];
    return uri && vscode.Uri.parse(uri).toString();
  }

  private paint(scroll: boolean): void {
    for (const editor of vscode.window.visibleTextEditors) {
      const ranges = this.highlighted
        .filter((place) => this.uri(place) === editor.document.uri.toString())
        .map((place) => range(editor.document, place));
      editor.setDecorations(this.decoration, ranges);
      if (scroll && ranges[0]) {
        // Only its start, since the end of a long edge would scroll the text sideways.
        const start = ranges[0].with({ end: ranges[0].start });
        editor.revealRange(start, vscode.TextEditorRevealType.InCenterIfOutsideViewport);
      }
    }
  }
}

function range(document: vscode.TextDocument, place: Place): vscode.Range {
  const position = (line: number, column: number): vscode.Position => {
    const { lineNumber, text } = document.lineAt(Math.min(line, document.lineCount) - 1);
    // VS Code counts UTF-16 units.
    return new vscode.Position(lineNumber, [...text].slice(0, column - 1).join("").length);
  };
  return new vscode.Range(
    position(place.line, place.column),
    position(place.end_line, place.end_column),
  );
}
