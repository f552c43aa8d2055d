// A runtime names a file by its real path, and the editor by the path that it was opened through.
import { realpathSync, statSync } from 'node:fs';
import { join, sep } from 'node:path';
import * as vscode from 'vscode';
import { readText } from '../resolve/source-files';
import { linesOf } from '../source/location';

const realPaths = new WeakMap<vscode.TextDocument | vscode.WorkspaceFolder, string>();

function realPath(file: string): string {
  try {
    return vscode.Uri.file(realpathSync(file)).fsPath;
  } catch {
    return vscode.Uri.file(file).fsPath;
  }
}

function realPathOf(opened: vscode.TextDocument | vscode.WorkspaceFolder): string {
  const path = realPaths.get(opened) ?? realPath(opened.uri.fsPath);
  realPaths.set(opened, path);
  return path;
}

function pathInWorkspace(real: string): string {
  for (const folder of vscode.workspace.workspaceFolders ?? []) {
    const prefix = realPathOf(folder) + sep;
    if (real.startsWith(prefix)) return join(folder.uri.fsPath, real.slice(prefix.length));
  }
  return real;
}

export function openDocument(file: string): vscode.TextDocument | undefined {
  const real = realPath(file);
  const preferred = pathInWorkspace(real);
  const open = vscode.workspace.textDocuments.filter(
    (document) => document.uri.scheme === 'file' && realPathOf(document) === real,
  );
  return open.find(({ uri }) => uri.fsPath === preferred) ?? open[0];
}

export function uriOf(file: string): vscode.Uri {
  return openDocument(file)?.uri ?? vscode.Uri.file(pathInWorkspace(realPath(file)));
}

/** A text that is read only when `stamp` shows that it has changed. */
export interface StampedText {
  readonly stamp: string;
  lines(): string[] | undefined;
}

function stampOf(file: string): string {
  try {
    const { mtimeMs, size } = statSync(file);
    return `saved ${mtimeMs} ${size}`;
  } catch {
    return 'absent';
  }
}

export function savedText(file: string): StampedText {
  return {
    stamp: stampOf(file),
    lines(): string[] | undefined {
      const text = readText(file);
      return text === undefined ? undefined : linesOf(text);
    },
  };
}

/** What the user sees of a file: its open document, or else what is saved. */
export function currentText(file: string): StampedText {
  const document = openDocument(file);
  if (!document) return savedText(file);
  // A document that is opened again counts its versions anew, so the file's stamp is needed too.
  const stamp = `open ${document.version} ${stampOf(file)}`;
  return { stamp, lines: () => linesOf(document.getText()) };
}
