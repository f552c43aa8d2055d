// What the system keeps open for a program until it is closed. Only a run can tell these calls from
// others of the same name, so lint does not read them.
import type { ApiEntry } from './entries';

function handle(id: string, noun: string, calls: string[], closers: string[]): ApiEntry {
  return {
    id,
    language: 'javascript',
    noun,
    hasAdapter: true,
    acquire: calls.map((call) => ({ call })),
    release: closers.map((call) => ({ by: 'handle-method', call })),
    traits: ['self-driven', 'stays-open'],
    advice: { release: `Keep the ${noun}, and call ${closers[0]}() on it` },
  };
}

export const SOCKETS = handle(
  'socket',
  'socket',
  ['connect', 'createConnection'],
  ['destroy', 'end'],
);
export const DATAGRAM_SOCKETS = handle('datagram-socket', 'socket', ['createSocket'], ['close']);
export const FILE_STREAMS = handle(
  'file-stream',
  'file stream',
  ['createReadStream', 'createWriteStream'],
  ['destroy', 'end', 'close'],
);
export const CHILD_PROCESSES = handle(
  'child-process',
  'child process',
  ['spawn', 'fork'],
  ['kill'],
);
export const WATCHERS = handle('watcher', 'watcher', ['watch'], ['close']);
export const WORKERS = handle('worker-thread', 'worker', ['Worker'], ['terminate']);

/** All who poll one file share its watcher, so each has only a listener to release. */
export const POLLED_FILES: ApiEntry = {
  id: 'polled-file',
  language: 'javascript',
  noun: 'listener',
  hasAdapter: true,
  acquire: [{ call: 'watchFile' }],
  release: [{ by: 'same-handler', call: 'unwatchFile' }],
  traits: [],
  advice: { release: 'Keep the listener, and pass the same function to unwatchFile()' },
};

export const HANDLES = [
  SOCKETS,
  DATAGRAM_SOCKETS,
  FILE_STREAMS,
  CHILD_PROCESSES,
  WATCHERS,
  WORKERS,
  POLLED_FILES,
];
