import { homedir } from 'node:os';
import { dirname, join } from 'node:path';
import * as vscode from 'vscode';
import { Engine } from './engine';
import { hostInspector } from './inspector';

const folders = (): string[] =>
  vscode.workspace.workspaceFolders?.map(({ uri }) => uri.fsPath) ?? [];

async function wantsValues({ snapshot }: Engine): Promise<boolean> {
  if (snapshot.programs.every(({ marbles }) => marbles.length === 0)) return false;
  const include = 'Include the values that are shown as marbles';
  const choices = ["Leave out the program's values", include];
  const choice = await vscode.window.showQuickPick(choices, { title: 'Save Recording' });
  return choice === include;
}

export async function saveRecording(engine: Engine, given?: vscode.Uri): Promise<void> {
  const [root = ''] = folders();
  const uri =
    given ??
    (await vscode.window.showSaveDialog({
      defaultUri: vscode.Uri.file(join(root || homedir(), 'run.streamscope')),
      filters: { 'Streamscope recording': ['streamscope'] },
    }));
  if (uri) await engine.call('save', uri.fsPath, root, await wantsValues(engine));
}

/** A recording opens in an inspector of its own, which listens to no program. */
export function openRecordings(log: vscode.LogOutputChannel): vscode.Disposable {
  return vscode.window.registerCustomEditorProvider('streamscope.recording', {
    openCustomDocument: (uri) => ({ uri, dispose: () => undefined }),
    async resolveCustomEditor({ uri }, panel) {
      const engine = new Engine(log);
      panel.onDidDispose(() => engine.dispose());
      hostInspector(panel, engine);
      await engine.call('open', uri.fsPath, [...folders(), dirname(uri.fsPath)]);
    },
  } satisfies vscode.CustomReadonlyEditorProvider);
}
