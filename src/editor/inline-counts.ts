import * as vscode from 'vscode';
import { number } from '../findings/units';
import { STATE_MARKS } from '../view/labels';
import type { Snapshot } from '../view/snapshot';
import type { Engine } from './engine';
import { currentRange } from './positions';

interface Count {
  live: number;
  paused: number;
  pending: number;
  isLeaked: boolean;
}

function countsIn({ programs }: Snapshot, document: vscode.TextDocument): Map<number, Count> {
  const counts = new Map<number, Count>();
  const paths = new Map<string, boolean>();
  const isThisFile = (file: string): boolean =>
    paths.get(file) ??
    (paths.set(file, vscode.Uri.file(file).fsPath === document.uri.fsPath).get(file) as boolean);
  for (const node of programs.flatMap(({ status, nodes }) => (status === 'running' ? nodes : []))) {
    const line =
      node.role === 'listener' && node.location && isThisFile(node.location.file)
        ? currentRange(node.location, node.excerpt, document)?.start.line
        : undefined;
    if (line === undefined) continue;
    const { live = 0, paused = 0, pending = 0, isLeaked = false } = counts.get(line) ?? {};
    counts.set(line, {
      live: live + node.live,
      paused: paused + node.counts.paused,
      pending: pending + node.pending,
      isLeaked: isLeaked || node.state === 'leaked',
    });
  }
  return counts;
}

function textOf({ live, paused, pending, isLeaked }: Count): string {
  const parts = [
    `${number(live)} live`,
    paused > 0 && `${number(paused)} paused`,
    pending > 0 && `${number(pending)} pending`,
  ];
  return `${STATE_MARKS[isLeaked ? 'leaked' : 'active']} ${parts.filter(Boolean).join(', ')}`;
}

/** While a program runs, each line that listens shows how many of its subscriptions are live. */
export function showInlineCounts(engine: Engine): vscode.Disposable {
  const decoration = vscode.window.createTextEditorDecorationType({
    after: { margin: '0 0 0 2em' },
  });
  const draw = (): void => {
    const isWanted = vscode.workspace.getConfiguration('streamscope').get<boolean>('inlineCounts');
    for (const editor of vscode.window.visibleTextEditors) {
      const counts = isWanted ? [...countsIn(engine.snapshot, editor.document)] : [];
      editor.setDecorations(
        decoration,
        counts.map(([line, count]) => {
          const { end } = editor.document.lineAt(line).range;
          const color = new vscode.ThemeColor(
            count.isLeaked ? 'editorWarning.foreground' : 'editorCodeLens.foreground',
          );
          return {
            range: new vscode.Range(end, end),
            renderOptions: { after: { contentText: textOf(count), color } },
          };
        }),
      );
    }
  };
  return vscode.Disposable.from(
    decoration,
    engine.onDidChange(draw),
    vscode.window.onDidChangeVisibleTextEditors(draw),
  );
}
