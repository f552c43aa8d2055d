// Learns of the program's end without a listener on `process`, which the program could count or remove.
import type { Exit } from '../../protocol/telemetry';
import { namedAs, seeThrough, type Method } from '../adapters/patch';
import type { Probe } from '../probe/probe';
import { unmarkCrashReport, type Crash } from './crash-report';
import { writeLastSnapshot } from './heap-snapshot';
import { nodeStack } from './stack';

type Listeners = Record<string, Method | Method[] | undefined>;

/** Parts of `process` that Node has had for a long time, and does not document. */
const internals = process as unknown as {
  _events: Listeners;
  readonly _exiting: boolean;
  _fatalException: Method;
  _kill?: (pid: number, signal: number) => number;
};

/** Node gives no reason with `exit`, but the stack shows who emitted it. */
function reasonOfExit(entry: Method): Exit {
  const files = nodeStack(entry, 30).map(({ file }) => file);
  if (files.includes('node:internal/process/execution')) return 'crashed';
  const isAsked = (file: string): boolean =>
    file === 'node:internal/process/per_thread' || file.startsWith('node:internal/worker');
  return files.some(isAsked) ? 'exited' : 'drained';
}

/** A view of the table of listeners for one `emit`, in which ours comes first. */
function withMonitor(listeners: Listeners, monitor: Method): Listeners {
  const view = Object.create(listeners) as Listeners;
  view.uncaughtExceptionMonitor = [monitor, listeners.uncaughtExceptionMonitor ?? []].flat();
  return view;
}

/** A handler that is added with `once` waits for one error that the program throws on purpose, as tests do. */
function isExpected({ uncaughtException = [] }: Listeners): boolean {
  return [uncaughtException].flat().some((handler) => 'listener' in handler);
}

/** Every `process.emit` reads `_events`, whoever has wrapped it. */
function watchEmits(probe: Probe, onExit: (entry: Method, crash: Crash | undefined) => void): void {
  let listeners = internals._events;
  let isCrashing = false;
  let hasExited = false;
  let crash: Crash | undefined;
  const monitor = (error: unknown, origin: string): void => {
    crash = listeners.uncaughtException
      ? undefined
      : { error, isRejection: origin === 'unhandledRejection' };
    if (isExpected(listeners)) return;
    for (const watcher of probe.crashWatchers) probe.guard(() => watcher(error));
  };
  function get(): Listeners {
    if (isCrashing) {
      isCrashing = false;
      return withMonitor(listeners, monitor);
    }
    if (internals._exiting && !hasExited) {
      hasExited = true;
      onExit(get, crash);
    }
    return listeners;
  }
  function set(value: Listeners): void {
    listeners = value;
  }
  Reflect.defineProperty(process, '_events', { get, set });
  // The first thing that Node does with an uncaught error is to emit it to the monitors.
  internals._fatalException = seeThrough(
    namedAs('_fatalException', internals._fatalException),
    () => {
      isCrashing = true;
      return undefined;
    },
  );
}

/** `process.kill` ends in `_kill`, and only for the program's own pid is there anything to do. */
function watchOwnKill(beforeKill: () => void): void {
  const kill = internals._kill;
  if (!kill) return;
  internals._kill = function _kill(this: unknown, pid, signal): number {
    if (signal !== 0 && Number(pid) === process.pid) beforeKill();
    return kill.call(this, pid, signal);
  };
}

/**
 * Sends the last state when the program ends. No signal handler is added: with one, Ctrl+C could not stop
 * a busy loop, and libraries that count handlers would act differently. A signal from outside therefore
 * leaves the state of the last flush.
 */
export function sendLastWords(probe: Probe, finish: () => void): void {
  watchEmits(probe, (entry, crash) => {
    if (crash) probe.guard(() => unmarkCrashReport(crash));
    const exit = probe.isUsed ? probe.guard(() => reasonOfExit(entry)) : 'exited';
    probe.flush({ thorough: true, exit });
    finish();
    // A snapshot takes seconds, so it comes after the last state, whose time a verdict rests on.
    if (probe.isUsed) probe.guard(() => writeLastSnapshot(probe));
    finish();
  });
  watchOwnKill(() => {
    probe.flush({ thorough: true });
    finish();
  });
}
