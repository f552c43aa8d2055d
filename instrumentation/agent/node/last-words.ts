import type { Exit } from '../../protocol/telemetry';
import type { Probe } from '../probe/probe';
import { nodeStack } from './stack';

/** Node gives no reason with `exit`, but the stack shows who emitted it. */
function reasonOfExit(listener: () => void): Exit {
  const files = nodeStack(listener, 30).map(({ file }) => file);
  if (files.includes('node:internal/process/execution')) return 'crashed';
  return files.some(
    (file) =>
      file === 'node:internal/process/per_thread' || file.startsWith('node:internal/worker'),
  )
    ? 'exited'
    : 'drained';
}

/**
 * Sends the last state when the program ends. No signal handler is added: with one, Ctrl+C could not stop
 * a busy loop, and libraries that count handlers would act differently. A signal from outside therefore
 * leaves the state of the last flush.
 */
export function sendLastWords(probe: Probe, finish: () => void): void {
  const onExit = (): void => {
    probe.flush({
      thorough: true,
      exit: probe.isUsed ? probe.guard(() => reasonOfExit(onExit)) : 'exited',
    });
    finish();
  };
  process.on('exit', onExit);

  // `process.kill` ends in this, and only for the program's own pid is there anything to do.
  const internals = process as unknown as { _kill?: (pid: number, signal: number) => number };
  const kill = internals._kill;
  if (!kill) return;
  internals._kill = function _kill(this: unknown, pid, signal): number {
    if (signal !== 0 && Number(pid) === process.pid) {
      probe.flush({ thorough: true });
      finish();
    }
    return kill.call(this, pid, signal);
  };
}
