import { basename, dirname, join } from 'node:path';
import * as vscode from 'vscode';
import { UserError } from '../errors/user-error';
import { openDocument } from './documents';
import type { Engine } from './engine';
import { showError } from './show-error';
import { terminalEnvironment, workingFolder } from './workspace';

const DEMO = 'examples/listener-never-cancelled/bug.mjs';

let lastTask = 0;

function checkTrust(): void {
  if (!vscode.workspace.isTrusted)
    throw new UserError('Streamscope runs programs only in a trusted workspace.');
}

async function commandFor(engine: Engine, uri: vscode.Uri): Promise<string[]> {
  const configuration = vscode.workspace.getConfiguration(undefined, uri);
  const names = await engine.call('settingNames');
  const settings = Object.fromEntries(names.map((name) => [name, configuration.get(name)]));
  const folder = vscode.workspace.getWorkspaceFolder(uri);
  const surroundings = { cwd: workingFolder(folder), env: terminalEnvironment(folder) };
  return engine.call('commandFor', uri.fsPath, settings, surroundings);
}

/**
 * "Rerun Last Task" would start what was prepared for the last run, such as a Dart program as it
 * was compiled then. VS Code calls a task's command variables before each start, and drops the
 * start if one gives nothing. So this variable lets the first start pass, and turns each later one
 * into a call of `runAgain`.
 */
function rerunVariable(runAgain: () => Promise<void>): string {
  lastTask += 1;
  const command = `streamscope.startTask.${lastTask}`;
  let hasStarted = false;
  vscode.commands.registerCommand(command, () => {
    if (!hasStarted) {
      hasStarted = true;
      return '1';
    }
    // The new task takes longer to prepare than this one takes to be dropped.
    runAgain().catch(showError);
    return undefined;
  });
  return `\${command:${command}}`;
}

/** A task, not text typed into a shell, so that no file name is ever read as a command. */
async function runTask(
  engine: Engine,
  file: string,
  [command = '', ...args]: string[],
  runAgain: () => Promise<void>,
  extraEnv: Record<string, string> = {},
): Promise<void> {
  const folder = vscode.workspace.getWorkspaceFolder(vscode.Uri.file(file));
  const cwd = folder?.uri.fsPath ?? dirname(file);
  const ticket = await engine.call('prepare', {
    command,
    args,
    cwd,
    env: terminalEnvironment(folder),
  });
  const env = { ...ticket.env, ...extraEnv, STREAMSCOPE_TASK: rerunVariable(runAgain) };
  const execution = new vscode.ProcessExecution(command, [...ticket.args], { cwd, env });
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
  const ending = vscode.tasks.onDidEndTask((event) => {
    if (event.execution !== started) return;
    ending.dispose();
    void engine.call('finish', ticket.id);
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
  const command = await commandFor(engine, uri);
  if (command.some((part) => part.includes('${')))
    throw new UserError(
      "VS Code would expand the '${' in this file's path. Run it in a Streamscope terminal.",
    );
  await openDocument(uri.fsPath)?.save();
  await runTask(engine, uri.fsPath, command, () => runFile(engine, uri));
}

/** Runs on the editor's own Node, so that it works where none is installed. */
export async function runDemo(engine: Engine, extensionFolder: string): Promise<void> {
  checkTrust();
  const file = join(extensionFolder, DEMO);
  await vscode.window.showTextDocument(vscode.Uri.file(file), {
    viewColumn: vscode.ViewColumn.One,
  });
  const runAgain = (): Promise<void> => runDemo(engine, extensionFolder);
  await runTask(engine, file, [process.execPath, file], runAgain, { ELECTRON_RUN_AS_NODE: '1' });
}

export async function terminalOptions(engine: Engine): Promise<vscode.TerminalOptions> {
  checkTrust();
  // The user types the commands later, so there is none to prepare.
  const launch = { command: '', args: [], cwd: workingFolder(), env: terminalEnvironment() };
  const { env } = await engine.call('prepare', launch);
  return {
    name: 'Streamscope',
    iconPath: new vscode.ThemeIcon('pulse'),
    env,
    isTransient: true,
  };
}
