import * as vscode from 'vscode';
import { UserError } from '../errors/user-error';
import type { Engine } from './engine';

export async function attachToDart(engine: Engine, given?: string): Promise<boolean> {
  if (!vscode.workspace.isTrusted)
    throw new UserError('Streamscope attaches to programs only in a trusted workspace.');
  const uri =
    given ??
    (await vscode.window.showInputBox({
      title: 'Attach to Dart VM',
      prompt: 'The VM service URI that dart run --observe or flutter run printed',
      placeHolder: 'http://127.0.0.1:8181/AbCdEfGh=/',
      ignoreFocusOut: true,
    }));
  if (!uri) return false;
  await engine.call('attachDart', uri, { mayStop: true });
  return true;
}

/** Joins each debug session of the Dart extension. Its debugger would show a breakpoint of ours as a stop, so none is set. */
export function watchDartSessions(engine: Engine, log: vscode.LogOutputChannel): vscode.Disposable {
  const uris = new Map<string, string>();
  return vscode.Disposable.from(
    vscode.debug.onDidReceiveDebugSessionCustomEvent(({ session, event, body }) => {
      const uri = (body as { vmServiceUri?: unknown } | undefined)?.vmServiceUri;
      const isWanted = vscode.workspace
        .getConfiguration('streamscope', session.workspaceFolder)
        .get<boolean>('watchDebugSessions');
      if (
        session.type !== 'dart' ||
        event !== 'dart.debuggerUris' ||
        typeof uri !== 'string' ||
        !isWanted
      )
        return;
      uris.set(session.id, uri);
      engine
        .call('attachDart', uri, { mayStop: false })
        .catch((error: Error) => log.warn(`This Dart session is not watched: ${error.message}`));
    }),
    vscode.debug.onDidTerminateDebugSession(({ id }) => {
      if (uris.has(id)) void engine.call('detachDart', uris.get(id));
      uris.delete(id);
    }),
  );
}
