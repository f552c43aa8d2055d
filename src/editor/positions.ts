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

/** The range of a run's location in the text as it is now. It has none once its line has changed. */
export function currentRange(
  location: Location,
  excerpt: Finding['excerpt'],
  document = openDocument(location.file),
): vscode.Range | undefined {
  const code = excerpt?.lines[location.line - excerpt.firstLine];
  const start = pointAt(location);
  const endColumn = start.character + wordLength(code ?? '', location.column);
  const rangeOn = (line: number): vscode.Range =>
    new vscode.Range(line, start.character, line, endColumn);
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
