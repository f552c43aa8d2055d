import type { ApiEntry } from './entries';

const withListener = (call: string): ApiEntry['acquire'][number] => ({
  call,
  topic: 0,
  handler: 1,
});

export const EMITTERS: ApiEntry = {
  id: 'emitter',
  language: 'javascript',
  noun: 'listener',
  hasAdapter: true,
  acquire: [
    ...['on', 'addListener', 'prependListener'].map(withListener),
    ...['once', 'prependOnceListener'].map((call) => ({ ...withListener(call), endsItself: true })),
  ],
  release: [
    { by: 'same-handler', call: 'off' },
    { by: 'same-handler', call: 'removeListener' },
    { by: 'source-method', call: 'removeAllListeners' },
  ],
  traits: ['emits-errors', 'births-seen'],
  advice: {
    release: 'Keep the listener, and pass the same function to off()',
    unhandledError: "Add a listener for 'error'.",
  },
};

export const NODE_STREAMS: ApiEntry = {
  id: 'node-stream',
  language: 'javascript',
  noun: 'subscription',
  hasAdapter: true,
  acquire: [{ call: 'pipe' }],
  release: [
    { by: 'source-method', call: 'unpipe' },
    { by: 'source-method', call: 'destroy' },
  ],
  traits: ['emits-errors', 'births-seen'],
  advice: {
    release: 'Remove the listener or unpipe the stream',
    unhandledError:
      "Add a listener for 'error', or use pipeline(). pipe() does not pass errors on.",
    backPressure:
      "Stop when write() or push() returns false, and go on at 'drain' or the next read().",
    end: 'Read it, and call end() or push(null) on it',
  },
};
