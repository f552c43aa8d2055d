import * as vscode from 'vscode';
import { showUsersFrame } from './breaks';
import { DartSessions, attachToDart, checkDartHeap } from './dart';
import { watchDebugLaunches } from './debug-launch';
import { showDiagnostics } from './diagnostics';
import { Engine } from './engine';
import { showInlineCounts } from './inline-counts';
import { LiveInspector } from './inspector';
import { Linter } from './linter';
import { measureMemory } from './measure';
import { watchBrowserLaunches, watchPage } from './page';
import type { Cited } from './positions';
import { offerQuickFixes } from './quick-fixes';
import { openRecordings, saveRecording } from './recordings';
import { runDemo, runFile, terminalOptions } from './run';
import { showError } from './show-error';
import { showStatus } from './status';
import { showTree } from './tree';

type Command = (...args: never[]) => unknown;

let running: Engine | undefined;

function showingErrors(command: Command): Command {
  return async (...args) => {
    try {
      return await command(...args);
    } catch (error) {
      return showError(error);
    }
  };
}

export function activate(context: vscode.ExtensionContext): void {
  const log = vscode.window.createOutputChannel('Streamscope', { log: true });
  const engine = new Engine(log);
  running = engine;
  const linter = new Linter(log);
  const inspector = new LiveInspector(engine);
  const dartSessions = new DartSessions(engine, log);

  const commands: Record<string, Command> = {
    showInspector: () => inspector.show(),
    async runCurrentFile(uri?: vscode.Uri) {
      await runFile(engine, uri instanceof vscode.Uri ? uri : undefined);
      inspector.show({ preserveFocus: true });
    },
    async runDemo() {
      await runDemo(engine, context.extensionPath);
      inspector.show({ preserveFocus: true });
    },
    async attachDart(uri?: string) {
      if (await attachToDart(engine, uri)) inspector.show({ preserveFocus: true });
    },
    async watchPage(url?: unknown) {
      if (await watchPage(engine, context.workspaceState, url))
        inspector.show({ preserveFocus: true });
    },
    joinDartSession: () => dartSessions.join(),
    checkDartHeap: () => checkDartHeap(engine),
    detachDart: () => dartSessions.detach(),
    async measureMemory() {
      inspector.show({ preserveFocus: true });
      await measureMemory(engine);
    },
    openTerminal: async () => vscode.window.createTerminal(await terminalOptions(engine)).show(),
    saveRecording: (uri?: vscode.Uri) =>
      saveRecording(engine, uri instanceof vscode.Uri ? uri : undefined),
    clear: () => engine.call('clearAll'),
    reveal: (location: Cited['location'], excerpt?: Cited['excerpt']) =>
      engine.positions.reveal({ location, excerpt }),
  };

  context.subscriptions.push(
    log,
    inspector,
    watchDebugLaunches(engine),
    watchBrowserLaunches(engine),
    dartSessions,
    linter,
    showDiagnostics(engine, linter),
    offerQuickFixes(linter),
    showInlineCounts(engine),
    openRecordings(log),
    showUsersFrame(),
    showTree(engine),
    showStatus(engine),
    vscode.workspace.onDidSaveTextDocument(() => engine.noteSave()),
    vscode.window.registerTerminalProfileProvider('streamscope.terminal', {
      provideTerminalProfile: async () => new vscode.TerminalProfile(await terminalOptions(engine)),
    }),
    ...Object.entries(commands).map(([name, run]) =>
      vscode.commands.registerCommand(`streamscope.${name}`, showingErrors(run)),
    ),
  );
}

export async function deactivate(): Promise<void> {
  await running?.dispose();
}
