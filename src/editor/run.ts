import { createRequire } from 'node:module';
import { basename, dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import * as vscode from 'vscode';
import { UserError } from '../errors/user-error';
import { isDart } from '../targets/dart/command';
import type { Engine } from './engine';

const DEMO = 'examples/listener-never-cancelled/bug.mjs';

function checkTrust(): void {
  if (!vscode.workspace.isTrusted)
    throw new UserError('Streamscope runs programs only in a trusted workspace.');
}

/** With tsx if the project has it. Otherwise Node's own support for TypeScript has to do. */
function typeScriptLoader(file: string): string[] {
  try {
    return ['--import', pathToFileURL(createRequire(file).resolve('tsx')).href];
  } catch {
    return ['--experimental-transform-types'];
  }
}

function commandFor(file: string): string[] {
  if (/\.[cm]?js$/.test(file)) return ['node', file];
  if (/\.(?:[cm]?ts|[jt]sx)$/.test(file)) return ['node', ...typeScriptLoader(file), file];
  if (file.endsWith('.dart')) {
    const sdk = vscode.workspace
      .getConfiguration('dart', vscode.Uri.file(file))
      .get<string>('sdkPath');
    return [sdk ? join(sdk, 'bin', 'dart') : 'dart', 'run', file];
  }
  throw new UserError(
    'Streamscope can run a JavaScript, TypeScript or Dart file. Open one, and try again.',
  );
}

/** A task, not text typed into a shell, so that no file name is ever read as a command. */
async function runTask(
  engine: Engine,
  file: string,
  [command = '', ...given]: string[],
  extraEnv: Record<string, string> = {},
): Promise<void> {
  const folder = vscode.workspace.getWorkspaceFolder(vscode.Uri.file(file));
  const env = { ...(await engine.prepareRun(process.env.NODE_OPTIONS)), ...extraEnv };
  const args = isDart(command) ? await engine.call('prepareDart', command, given) : given;
  const execution = new vscode.ProcessExecution(command, args, {
    cwd: folder?.uri.fsPath ?? dirname(file),
    env,
  });
  const task = new vscode.Task(
    { type: 'streamscope', file },
    folder ?? vscode.TaskScope.Workspace,
    basename(file),
    'Streamscope',
    execution,
    [],
  );
  task.presentationOptions = { clear: true, echo: false, showReuseMessage: false };
  const started = await vscode.tasks.executeTask(task);
  if (!isDart(command)) return;
  const ending = vscode.tasks.onDidEndTask((event) => {
    if (event.execution !== started) return;
    ending.dispose();
    void engine.call('finishDart', args);
  });
}

export async function runFile(
  engine: Engine,
  uri = vscode.window.activeTextEditor?.document.uri,
): Promise<void> {
  checkTrust();
  if (uri?.scheme !== 'file')
    throw new UserError(
      'Open a saved file first. Streamscope runs the file that is in the active editor.',
    );
  const command = commandFor(uri.fsPath);
  if (command.some((part) => part.includes('${')))
    throw new UserError(
      "VS Code would expand the '${' in this file's path. Run it in a Streamscope terminal.",
    );
  await vscode.workspace.textDocuments
    .find((document) => document.uri.toString() === uri.toString())
    ?.save();
  await runTask(engine, uri.fsPath, command);
}

/** Runs on the editor's own Node, so that it works where none is installed. */
export async function runDemo(engine: Engine, extensionFolder: string): Promise<void> {
  checkTrust();
  const file = join(extensionFolder, DEMO);
  await vscode.window.showTextDocument(vscode.Uri.file(file), {
    viewColumn: vscode.ViewColumn.One,
  });
  await runTask(engine, file, [process.execPath, file], { ELECTRON_RUN_AS_NODE: '1' });
}

export async function terminalOptions(engine: Engine): Promise<vscode.TerminalOptions> {
  checkTrust();
  return {
    name: 'Streamscope',
    iconPath: new vscode.ThemeIcon('pulse'),
    env: await engine.prepareRun(process.env.NODE_OPTIONS),
    isTransient: true,
  };
}
