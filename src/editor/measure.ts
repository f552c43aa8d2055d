import * as vscode from 'vscode';
import type { Engine } from './engine';

const PROGRESS = {
  location: vscode.ProgressLocation.Notification,
  title: 'Measuring memory. The program stops for a heap snapshot.',
};

/** The command "Measure Memory". The sizes then come with the findings. */
export async function measureMemory(engine: Engine): Promise<void> {
  const problems = await vscode.window.withProgress(PROGRESS, () => engine.call('measure'));
  if (problems.length > 0) void vscode.window.showWarningMessage(problems.join(' '));
}
