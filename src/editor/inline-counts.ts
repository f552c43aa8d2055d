import * as vscode from 'vscode';
import { number } from '../findings/units';
import { groupBy } from '../groups';
import { STATE_MARKS } from '../view/labels';
import { openDocument } from './documents';
import type { Engine } from './engine';

interface Count {
  live: number;
  paused: number;
  pending: number;
  isLeaked: boolean;
}

function countsIn(
  { snapshot, positions }: Engine,
  document: vscode.TextDocument,
): Map<number, Count> {
  const running = snapshot.programs.filter(({ status }) => status === 'running');
  const listeners = running.flatMap(({ nodes }) => nodes).filter(({ role }) => role === 'listener');
  // Finding a document is slow, so it is done once for each file.
  const byFile = groupBy(listeners, ({ location }) => location?.file ?? '');
  const inDocument = [...byFile]
    .filter(([file]) => openDocument(file) === document)
    .flatMap(([, nodes]) => nodes);

  const counts = new Map<number, Count>();
  for (const node of inDocument) {
    const { location, excerpt } = node;
    if (!location) continue;
    const { range, isKept } = positions.follow({ location, excerpt });
    if (!isKept || range.start.line >= document.lineCount) continue;
    const count = counts.get(range.start.line) ?? {
      live: 0,
      paused: 0,
      pending: 0,
      isLeaked: false,
    };
    count.live += node.live;
    count.paused += node.counts.paused;
    count.pending += node.pending;
    count.isLeaked ||= node.state === 'leaked';
    counts.set(range.start.line, count);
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

function decorationOf({ range }: vscode.TextLine, count: Count): vscode.DecorationOptions {
  const colour = count.isLeaked ? 'editorWarning.foreground' : 'editorCodeLens.foreground';
  const after = { contentText: textOf(count), color: new vscode.ThemeColor(colour) };
  return { range: new vscode.Range(range.end, range.end), renderOptions: { after } };
}

/** While a program runs, each line that listens shows how many of its subscriptions are live. */
export function showInlineCounts(engine: Engine): vscode.Disposable {
  const decoration = vscode.window.createTextEditorDecorationType({
    after: { margin: '0 0 0 2em' },
  });
  const draw = (): void => {
    const isWanted = vscode.workspace.getConfiguration('streamscope').get<boolean>('inlineCounts');
    for (const editor of vscode.window.visibleTextEditors) {
      const counts = isWanted ? [...countsIn(engine, editor.document)] : [];
      const options = counts.map(([line, count]) =>
        decorationOf(editor.document.lineAt(line), count),
      );
      editor.setDecorations(decoration, options);
    }
  };
  return vscode.Disposable.from(
    decoration,
    engine.onDidChange(draw),
    vscode.window.onDidChangeVisibleTextEditors(draw),
  );
}
