// The editor's session, in a thread of its own, so that a flood of telemetry never stalls the
// extension host.
import type { ProgramInfo } from '../../instrumentation/protocol/telemetry';
import { replay } from '../recording/replay';
import { Spool } from '../recording/spool';
import { offerMeasuring } from '../retained/on-request';
import { Restarts } from '../session/restarts';
import { Session } from '../session/session';
import { SETTING_NAMES, attachTo, commandFor, prepareLaunch } from '../targets';
import { collectorFor } from '../targets/collector';
import type { BrowserOptions } from '../targets/page/browser';
import { ignoreFailure } from '../targets/page/cdp';
import { joinDebugged, type DebuggedLaunch } from '../targets/page/debugged';
import { openPage, pageUrl } from '../targets/page/open';
import type { Attachment, AttachOptions, Launch, PreparedLaunch } from '../targets/target';
import { UnwatchedProgram } from '../targets/unwatched';
import { postNews, serveCalls } from '../threads/calls';
import type { Snapshot } from '../view/snapshot';

/** A prepared launch, as it crosses threads. `finish` takes its id. */
export type LaunchTicket = Pick<PreparedLaunch, 'args' | 'env'> & { id: number };

const session = new Session();
const restarts = new Restarts();
session.restarts = restarts;
offerMeasuring(session);
const spool = new Spool(session);
const launches = new Map<number, Pick<PreparedLaunch, 'finish'>>();
const attachments = new Map<string, Attachment>();
const unwatched = new Map<string, UnwatchedProgram>();
let lastLaunch = 0;
let listening: Promise<Record<string, string>> | undefined;

/** Starts the collector once. After a failure, the next launch tries again. */
function listen(): Promise<Record<string, string>> {
  listening ??= session.listen().catch((error: unknown) => {
    listening = undefined;
    throw error;
  });
  return listening;
}

const methods = {
  settingNames: (): string[] => SETTING_NAMES,
  commandFor,
  addGap: (message: string): void => session.addGap(message),
  clearEnded(): void {
    session.clearEnded();
    if (session.model.programs.size === 0) spool.clear();
  },
  /** The user's own command, which leaves no word of what it cleared. */
  clearAll(): void {
    methods.clearEnded();
    session.dismissCleared();
  },
  noteSave: (): void => restarts.noteSave(),
  ask: (question: unknown): ReturnType<Session['ask']> => session.ask(question),
  measure: (): Promise<string[]> => session.measure(),
  save: (file: string, root: string, withValues: boolean): Promise<void> =>
    spool.save(file, root, withValues),
  async open(file: string, roots: string[]): Promise<void> {
    session.onEvent = undefined;
    session.restarts = undefined;
    await replay(session, file, { roots, withMoments: true }).catch((error: Error) =>
      session.addProblem(error.message),
    );
  },
  /** Ended programs make way for the new one. */
  async prepare(launch: Launch): Promise<LaunchTicket> {
    methods.clearEnded();
    const collector = collectorFor(session, launch.cwd, await listen());
    const prepared = await prepareLaunch(launch, collector);
    lastLaunch += 1;
    launches.set(lastLaunch, prepared);
    return { id: lastLaunch, args: prepared.args, env: prepared.env };
  },
  /** Waits for the browser of a debug session, which must be given the returned port. */
  async joinBrowser(launch: DebuggedLaunch): Promise<{ id: number; port: number }> {
    methods.clearEnded();
    const joining = await joinDebugged(launch, collectorFor(session, launch.root));
    lastLaunch += 1;
    launches.set(lastLaunch, joining);
    return { id: lastLaunch, port: joining.port };
  },
  /** Watches a page in a browser of our own, until the user closes that. */
  async openPage(address: string, root: string, browser: BrowserOptions): Promise<void> {
    methods.clearEnded();
    const opened = await openPage(pageUrl(address), collectorFor(session, root), root, browser);
    lastLaunch += 1;
    const id = lastLaunch;
    launches.set(id, { finish: () => opened.close().then(() => undefined) });
    void ignoreFailure(opened.closed.then(() => methods.finish(id)));
  },
  async finish(id: number): Promise<void> {
    const prepared = launches.get(id);
    launches.delete(id);
    const gap = await prepared?.finish();
    if (gap) session.addGap(gap);
  },
  /** `folder` is where the configuration is looked for. */
  async attach(address: string, folder: string, options: AttachOptions): Promise<void> {
    if (attachments.has(address)) return;
    session.clearEnded();
    const attachment = await attachTo(address, collectorFor(session, folder), options);
    attachments.set(address, attachment);
    void attachment.ended.then(() => attachments.delete(address));
  },
  /** One sentence for each program that is joined. */
  costsOfCheck: (): Promise<string[]> =>
    Promise.all([...attachments.values()].map((each) => each.costOfCheck())),
  async check(): Promise<void> {
    for (const attachment of attachments.values()) await attachment.check();
  },
  /** Lists a debug session as a gap. A second call with its key replaces the reason. */
  markUnwatched(key: string, info: ProgramInfo, reason: string): void {
    const program = unwatched.get(key) ?? new UnwatchedProgram(session.intake, info);
    unwatched.set(key, program);
    program.explain(reason);
  },
  endUnwatched(key: string): void {
    unwatched.get(key)?.end();
    unwatched.delete(key);
  },
  /** Detaches from the program at `address`, or from all. */
  async detach(address?: string): Promise<void> {
    const chosen = [...attachments].filter(([each]) => address === undefined || each === address);
    await Promise.all(chosen.map(([, attachment]) => attachment.detach()));
  },
  async stop(): Promise<void> {
    session.stopListening();
    await methods.detach();
    await Promise.all([...launches.values()].map((prepared) => prepared.finish()));
    spool.clear();
  },
};

export type EngineMethods = typeof methods;
export type EngineNews =
  { type: 'snapshot'; snapshot: Snapshot } | { type: 'problem'; message: string };

session.onProblem = (message): void => postNews<EngineNews>({ type: 'problem', message });
session.watch((snapshot) => postNews<EngineNews>({ type: 'snapshot', snapshot }));
serveCalls(methods);
