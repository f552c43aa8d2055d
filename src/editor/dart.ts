import * as vscode from 'vscode';
import { UserError } from '../errors/user-error';
import type { Engine } from './engine';
import { workingFolder } from './workspace';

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
  await engine.call('attach', uri, workingFolder(), {});
  return true;
}

const CHECK = 'Check Now';

/** Walks the heap of each joined program, once the user has heard what that costs. */
export async function checkDartHeap(engine: Engine): Promise<void> {
  const costs = await engine.call('costsOfCheck');
  if (costs.length === 0)
    throw new UserError('No Dart program is joined. Join a debug session, or attach to a VM.');
  const question = `Look for leaks in all of the Dart heap? ${costs.join(' ')}`;
  if ((await vscode.window.showWarningMessage(question, CHECK)) === CHECK)
    await engine.call('check');
}

const JOIN_COST = 'Joining reads its objects one at a time, which takes a small share of its time.';
const JOIN = 'Join';
const ALWAYS_JOIN = 'Always Join';
const ALWAYS_SETTING = 'joinDartSessions';
/** Only the status bar calls this, so the manifest does not list it. */
const OFFER_COMMAND = 'streamscope.offerDartSession';

interface DartSession {
  readonly debug: vscode.DebugSession;
  /** The VM service's, once the debug adapter has announced it. */
  uri: string | undefined;
  isJoined: boolean;
}

function isOn(setting: string, { workspaceFolder }: vscode.DebugSession): boolean {
  const settings = vscode.workspace.getConfiguration('streamscope', workspaceFolder);
  return settings.get<boolean>(setting) === true;
}

function howToWatch({ uri }: DartSession): string {
  if (uri === undefined)
    return 'It has no VM service to join. Start it with debugging, or use "Streamscope: Run Current File".';
  return `Run "Streamscope: Join Dart Debug Session", or turn on streamscope.${ALWAYS_SETTING}. ${JOIN_COST}`;
}

/**
 * The debug sessions of the Dart extension. Watching one slows it a little, so it is joined only
 * on request, and is a gap until then.
 */
export class DartSessions implements vscode.Disposable {
  private readonly sessions = new Map<string, DartSession>();
  private readonly offer = vscode.window.createStatusBarItem(
    'streamscope.dartOffer',
    vscode.StatusBarAlignment.Left,
  );
  private readonly listeners: vscode.Disposable;

  constructor(
    private readonly engine: Engine,
    private readonly log: vscode.LogOutputChannel,
  ) {
    this.offer.name = 'Streamscope: Dart';
    this.offer.text = '$(plug) Watch Dart streams';
    this.offer.tooltip = `Streamscope has not joined this debug session. ${JOIN_COST}`;
    this.offer.command = OFFER_COMMAND;
    this.listeners = vscode.Disposable.from(
      vscode.commands.registerCommand(OFFER_COMMAND, () => this.logFailure(this.ask())),
      vscode.debug.onDidStartDebugSession((debug) => this.logFailure(this.onStart(debug))),
      vscode.debug.onDidReceiveDebugSessionCustomEvent((event) =>
        this.logFailure(this.onCustomEvent(event)),
      ),
      vscode.debug.onDidTerminateDebugSession((debug) => this.logFailure(this.onEnd(debug))),
    );
  }

  /** Joins each running session that is not joined yet. */
  async join(): Promise<void> {
    const waiting = this.joinable();
    if (waiting.length === 0)
      throw new UserError('No Dart debug session is waiting to be joined. Start one with F5.');
    for (const session of waiting) await this.joinOne(session);
  }

  /** Leaves every VM. A session that goes on is then a gap again. */
  async detach(): Promise<void> {
    await this.engine.call('detach');
    for (const session of this.sessions.values()) {
      if (session.isJoined) await this.markUnjoined(session, howToWatch(session));
    }
  }

  dispose(): void {
    this.listeners.dispose();
    this.offer.dispose();
  }

  private async onStart(debug: vscode.DebugSession): Promise<void> {
    if (debug.type !== 'dart' || this.sessions.has(debug.id)) return;
    const session: DartSession = { debug, uri: undefined, isJoined: false };
    this.sessions.set(debug.id, session);
    if (!isOn('watchDebugSessions', debug)) return;
    // The engine takes calls in order, so these two come before any for a later event.
    await Promise.all([
      this.engine.call('clearEnded'),
      this.markUnjoined(session, howToWatch(session)),
    ]);
  }

  private async onCustomEvent(event: vscode.DebugSessionCustomEvent): Promise<void> {
    const uri = (event.body as { vmServiceUri?: unknown } | undefined)?.vmServiceUri;
    if (event.event !== 'dart.debuggerUris' || typeof uri !== 'string') return;
    // VS Code can pass on an adapter's event before it announces the session.
    await this.onStart(event.session);
    const session = this.sessions.get(event.session.id);
    if (!session || session.isJoined) return;
    session.uri = uri;
    if (!isOn('watchDebugSessions', session.debug)) return;
    if (isOn(ALWAYS_SETTING, session.debug)) await this.joinOne(session);
    else await this.markUnjoined(session, howToWatch(session));
  }

  private async onEnd({ id }: vscode.DebugSession): Promise<void> {
    const session = this.sessions.get(id);
    if (!session) return;
    this.sessions.delete(id);
    this.updateOffer();
    if (session.isJoined) await this.engine.call('detach', session.uri);
    else await this.engine.call('endUnwatched', id);
  }

  private async ask(): Promise<void> {
    const question = `Watch the streams of this Dart debug session? ${JOIN_COST}`;
    const answer = await vscode.window.showInformationMessage(question, JOIN, ALWAYS_JOIN);
    if (answer === undefined) return;
    if (answer === ALWAYS_JOIN) {
      const settings = vscode.workspace.getConfiguration('streamscope');
      await settings.update(ALWAYS_SETTING, true, vscode.ConfigurationTarget.Global);
    }
    for (const session of this.joinable()) await this.joinOne(session);
  }

  private async joinOne(session: DartSession): Promise<void> {
    if (session.uri === undefined || session.isJoined) return;
    session.isJoined = true;
    this.updateOffer();
    await this.engine.call('endUnwatched', session.debug.id);
    try {
      const folder = workingFolder(session.debug.workspaceFolder);
      await this.engine.call('attach', session.uri, folder, { isBesideDebugger: true });
    } catch (error) {
      await this.engine.call('clearEnded');
      await this.markUnjoined(session, (error as Error).message);
    }
  }

  private async markUnjoined(session: DartSession, advice: string): Promise<void> {
    const { id, name } = session.debug;
    session.isJoined = false;
    this.updateOffer();
    const reason = `The Dart debug session '${name}' is not watched. ${advice}`;
    await this.engine.call('markUnwatched', id, { runtime: 'dart', name }, reason);
    if (!this.sessions.has(id)) await this.engine.call('endUnwatched', id);
  }

  private joinable(): DartSession[] {
    return [...this.sessions.values()].filter(
      ({ uri, isJoined }) => uri !== undefined && !isJoined,
    );
  }

  private updateOffer(): void {
    const isOffered = this.joinable().some(({ debug }) => isOn('watchDebugSessions', debug));
    if (isOffered) this.offer.show();
    else this.offer.hide();
  }

  private logFailure(work: Promise<void>): Promise<void> {
    return work.catch((error: Error) => this.log.warn(error.message));
  }
}
