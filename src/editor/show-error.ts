import * as vscode from 'vscode';

/** An error may quote a file, and a notification would turn `[text](command:…)` into a link. */
export function showError(error: unknown): void {
  void vscode.window.showErrorMessage((error as Error).message.replaceAll('](', '] ('));
}
