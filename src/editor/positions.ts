import * as vscode from 'vscode';
import { wordLength, type Location } from '../source/location';
import type { Finding } from '../view/snapshot';

/** How far a line is followed as the text above it is edited. */
const MAX_MOVE = 300;

export function openDocument(file: string): vscode.TextDocument | undefined {
  const key = vscode.Uri.file(file).toString();
  return vscode.workspace.textDocuments.find(({ uri }) => uri.toString() === key);
}

export function pointAt({ line, column }: Location): vscode.Position {
  return new vscode.Position(Math.max(0, line - 1), Math.max(0, column - 1));
}

/** Where a call of a run is in the text as it is now. There is no such place once its line has been changed. */
export function currentRange(
  location: Location,
  excerpt: Finding['excerpt'],
  document = openDocument(location.file),
): vscode.Range | undefined {
  const code = excerpt?.lines[location.line - excerpt.firstLine];
  const start = pointAt(location);
  const rangeOn = (line: number): vscode.Range =>
    new vscode.Range(
      line,
      start.character,
      line,
      start.character + wordLength(code ?? '', location.column),
    );
  if (!document || code === undefined) return rangeOn(start.line);
  for (let distance = 0; distance <= MAX_MOVE; distance++) {
    const line = [start.line + distance, start.line - distance].find(
      (each) => each >= 0 && each < document.lineCount && document.lineAt(each).text === code,
    );
    if (line !== undefined) return rangeOn(line);
  }
  return undefined;
}

export async function reveal(location: Location): Promise<void> {
  const uri = vscode.Uri.file(location.file);
  const shown = vscode.window.visibleTextEditors.find(
    ({ document }) => document.uri.toString() === uri.toString(),
  );
  const point = pointAt(location);
  await vscode.window.showTextDocument(uri, {
    selection: new vscode.Range(point, point),
    viewColumn: shown?.viewColumn ?? vscode.ViewColumn.One,
  });
}
