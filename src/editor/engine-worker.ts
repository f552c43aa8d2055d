// The editor's session, in a thread of its own, so that a flood of telemetry never stalls the extension host.
import { parentPort } from 'node:worker_threads';
import { prepareDart, type DartLaunch } from '../targets/dart/launch';
import { UnwatchedProgram } from '../targets/dart/unwatched';
import { DartVm } from '../targets/dart/vm';
import type { Snapshot } from '../view/snapshot';
import { serveCalls } from '../threads/calls';
import { replay } from '../recording/replay';
import { Session } from '../session/session';
import { Spool } from '../recording/spool';

const session = new Session();
const spool = new Spool(session);
const launches = new Map<string, DartLaunch>();
const attached = new Map<string, DartVm>();
const unwatched = new Map<string, UnwatchedProgram>();

const methods = {
  listen: (): Promise<Record<string, string>> => session.listen(),
  clearEnded(): void {
    session.clearEnded();
    if (session.model.programs.size === 0) spool.clear();
  },
  ask: (question: unknown): ReturnType<Session['ask']> => session.ask(question),
  save: (file: string, root: string, withValues: boolean): Promise<void> =>
    spool.save(file, root, withValues),
  async open(file: string, roots: string[]): Promise<void> {
    session.onEvent = undefined;
    await replay(session, file, { roots, withMoments: true }).catch((error: Error) =>
      session.addProblem(error.message),
    );
  },
  /** Gives the arguments to start Dart with. `finishDart` takes the same. */
  async prepareDart(command: string, given: string[]): Promise<string[]> {
    const launch = await prepareDart(command, given, session.intake);
    launches.set(launch.args.join(), launch);
    return launch.args;
  },
  async finishDart(args: string[]): Promise<void> {
    const launch = launches.get(args.join());
    launches.delete(args.join());
    if (launch && !(await launch.finish()))
      session.addProblem('The Dart program did not start. Its terminal says why.');
  },
  async attachDart(uri: string, { mayStop }: { mayStop: boolean }): Promise<void> {
    if (attached.has(uri)) return;
    const vm = await DartVm.watch(uri, session.intake, { mayStop, isOurs: false });
    session.clearEnded();
    attached.set(uri, vm);
    void vm.ended.then(() => attached.delete(uri));
  },
  /** Lists a Dart debug session as a gap. A second call with its key replaces the reason. */
  markUnwatched(key: string, name: string, reason: string): void {
    const program = unwatched.get(key) ?? new UnwatchedProgram(session.intake, name);
    unwatched.set(key, program);
    program.explain(reason);
  },
  endUnwatched(key: string): void {
    unwatched.get(key)?.end();
    unwatched.delete(key);
  },
  /** From one VM, or from all. */
  async detachDart(uri?: string): Promise<void> {
    await Promise.all(
      [...attached].map(([each, vm]) =>
        uri === undefined || each === uri ? vm.detach() : undefined,
      ),
    );
  },
  async stop(): Promise<void> {
    session.stopListening();
    await methods.detachDart();
    spool.clear();
  },
};

export type EngineMethods = typeof methods;
export type EngineNews =
  { type: 'snapshot'; snapshot: Snapshot } | { type: 'problem'; message: string };

const post = (news: EngineNews): void => parentPort?.postMessage(news);

session.onProblem = (message): void => post({ type: 'problem', message });
session.watch((snapshot) => post({ type: 'snapshot', snapshot }));
serveCalls(methods);
