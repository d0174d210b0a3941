import * as vscode from "vscode";

/** A notification turns `[text](target)` into a link, so a quoted file could offer a command. */
export function showError<T extends string>(
  message: string,
  ...actions: T[]
): Thenable<T | undefined> {
  return vscode.window.showErrorMessage(message.replaceAll("](", "] ("), ...actions);
}

export function reportFailure(error: unknown): void {
  void showError(describe(error));
}

export function describe(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
