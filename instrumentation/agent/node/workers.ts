import { subscribe } from 'node:diagnostics_channel';
import { getEnvironmentData, setEnvironmentData, threadId, type Worker } from 'node:worker_threads';
import type { Probe } from '../probe/probe';

const ROLL_KEY = 'streamscope.watched-threads';
/** Thread ids only rise, so a slot is used again long after its thread came online. */
const ROLL_SLOTS = 1024;

/** Memory that all threads share, in which each agent writes its thread's id. */
function sharedRoll(): Int32Array {
  const inherited = getEnvironmentData(ROLL_KEY);
  if (inherited) return inherited as Int32Array;
  const roll = new Int32Array(new SharedArrayBuffer(ROLL_SLOTS * Int32Array.BYTES_PER_ELEMENT));
  setEnvironmentData(ROLL_KEY, roll);
  return roll;
}

/** Notes a gap for a worker that has no agent. Its preloads have run by the time it is online. */
export function watchWorkers(probe: Probe): void {
  if (typeof SharedArrayBuffer === 'undefined') return;
  const roll = sharedRoll();
  Atomics.store(roll, threadId % ROLL_SLOTS, threadId);
  subscribe('worker_threads', (message) => {
    const { worker } = message as { worker: Worker };
    const id = worker.threadId;
    worker.once('online', () => {
      if (Atomics.load(roll, id % ROLL_SLOTS) === id) return;
      probe.gaps.note(
        'worker',
        "A worker thread was not watched, because it was given an environment of its own. Add '...process.env' to its 'env' option, and keep NODE_OPTIONS.",
      );
    });
  });
}
