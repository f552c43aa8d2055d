import type { ApiEntry } from './entries';

export const EVENT_TARGETS: ApiEntry = {
  id: 'event-target',
  language: 'javascript',
  noun: 'listener',
  hasAdapter: true,
  acquire: [{ call: 'addEventListener', topic: 0, handler: 1 }],
  release: [{ by: 'same-handler', call: 'removeEventListener' }],
  traits: [],
  advice: {
    release: 'Keep the listener, and pass the same function to removeEventListener()',
    unhandledError: 'Catch it inside the listener.',
  },
};

export const WEB_STREAMS: ApiEntry = {
  id: 'web-stream',
  language: 'javascript',
  noun: 'subscription',
  hasAdapter: true,
  acquire: [{ call: 'getReader' }, { call: 'pipeTo' }, { call: 'pipeThrough' }],
  release: [
    { by: 'handle-method', call: 'cancel' },
    { by: 'handle-method', call: 'releaseLock' },
  ],
  traits: [],
  advice: {
    release: 'Cancel the reader or abort the pipe',
    unhandledError: 'Catch the promise that the pipe or the read returns.',
    backPressure:
      'Stop while desiredSize is not positive: enqueue in pull(), or await writer.ready.',
    end: 'Call close() on it',
  },
};
