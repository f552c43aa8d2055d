import * as vscode from 'vscode';
import type { Engine } from './engine';
import { summarize } from './summary';

/** The status bar's item, which sums up the run and opens the inspector. */
export function showStatus(engine: Engine): vscode.Disposable {
  const item = vscode.window.createStatusBarItem(
    'streamscope.status',
    vscode.StatusBarAlignment.Left,
  );
  item.name = 'Streamscope';
  item.command = 'streamscope.showInspector';
  const warningColour = new vscode.ThemeColor('statusBarItem.warningBackground');
  return vscode.Disposable.from(
    item,
    engine.onDidChange((snapshot) => {
      const summary = summarize(snapshot);
      if (!summary) return item.hide();
      const icon = snapshot.gaps.length > 0 ? 'eye-closed' : 'pulse';
      item.text = `$(${icon}) ${summary.text}`;
      item.tooltip = summary.details;
      item.backgroundColor = snapshot.findings.length > 0 ? warningColour : undefined;
      item.show();
    }),
  );
}
