import * as vscode from 'vscode';
import { number, verdictText } from '../findings/units';
import type { Engine } from './engine';

export function showStatus(engine: Engine): vscode.Disposable {
  const item = vscode.window.createStatusBarItem(
    'streamscope.status',
    vscode.StatusBarAlignment.Left,
  );
  item.name = 'Streamscope';
  item.command = 'streamscope.showInspector';
  item.tooltip = 'Streamscope: show the inspector';
  return vscode.Disposable.from(
    item,
    engine.onDidChange(({ programs, findings, gaps }) => {
      if (programs.length === 0) return item.hide();
      const running = programs.filter(({ status }) => status === 'running');
      const live =
        running.length > 0
          ? `${number(running.reduce((sum, { totals }) => sum + totals.live, 0))} live`
          : 'ended';
      item.text = `$(pulse) ${live} · ${verdictText(findings.length, gaps.length)}`;
      item.backgroundColor =
        findings.length > 0 ? new vscode.ThemeColor('statusBarItem.warningBackground') : undefined;
      item.show();
    }),
  );
}
