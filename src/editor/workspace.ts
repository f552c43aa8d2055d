// Where, and with which variables, the editor starts programs.
import { homedir } from 'node:os';
import * as vscode from 'vscode';

const PLATFORM_KEYS: Partial<Record<NodeJS.Platform, string>> = { win32: 'windows', darwin: 'osx' };

export function workingFolder(folder = vscode.workspace.workspaceFolders?.[0]): string {
  return folder?.uri.fsPath ?? homedir();
}

/** Lays variables over an environment as VS Code does, where `null` removes one. */
export function overlay(
  base: NodeJS.Dict<string>,
  changes: Record<string, string | null> = {},
): NodeJS.Dict<string> {
  const env = { ...base };
  for (const [name, value] of Object.entries(changes)) {
    if (value === null) delete env[name];
    else env[name] = String(value);
  }
  return env;
}

/**
 * What a terminal or a task would have without us. Our variables replace those of the user's
 * setting, so they must be built on it. VS Code expands any `${…}` in them afterwards.
 */
export function terminalEnvironment(folder?: vscode.WorkspaceFolder): NodeJS.Dict<string> {
  const settings = vscode.workspace.getConfiguration('terminal.integrated.env', folder);
  return overlay(process.env, settings.get(PLATFORM_KEYS[process.platform] ?? 'linux'));
}
