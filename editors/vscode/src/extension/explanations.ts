// Why a spec is inside or outside TCTL∀, as a page beside it that follows the text.

import * as vscode from "vscode";
import { requests } from "./protocol";
import type { Server } from "./server";
import type { SpecStore } from "./specs";

const SCHEME = "ananke-explanation";

export class Explanations implements vscode.TextDocumentContentProvider, vscode.Disposable {
  private readonly changed = new vscode.EventEmitter<vscode.Uri>();
  readonly onDidChange = this.changed.event;
  private readonly subscriptions: vscode.Disposable;

  constructor(
    private readonly server: Server,
    specs: SpecStore,
  ) {
    this.subscriptions = vscode.Disposable.from(
      this.changed,
      vscode.workspace.registerTextDocumentContentProvider(SCHEME, this),
      specs.onDidChange((file) => {
        for (const { uri } of vscode.workspace.textDocuments) {
          if (uri.scheme === SCHEME && uri.query === file.uri) this.changed.fire(uri);
        }
      }),
    );
  }

  async show({ uri, spec }: { uri: string; spec: string }): Promise<void> {
    const page = vscode.Uri.from({ scheme: SCHEME, path: `/${spec}.md`, query: uri });
    await vscode.workspace.openTextDocument(page);
    await vscode.commands.executeCommand("markdown.showPreviewToSide", page);
  }

  async provideTextDocumentContent(page: vscode.Uri): Promise<string> {
    const target = { uri: page.query, spec: page.path.slice(1, -".md".length) };
    return this.server.request(requests.explanation, target).then(
      ({ markdown }) => markdown,
      () => "This spec is no longer open.",
    );
  }

  dispose(): void {
    this.subscriptions.dispose();
  }
}
