// Dart's streams, and our library, which follows them.
import type { ApiEntry } from './entries';

export const DART_STREAMS: ApiEntry = {
  id: 'dart',
  language: 'dart',
  noun: 'subscription',
  hasAdapter: true,
  acquire: [{ call: 'listen', handler: 0 }],
  release: [{ by: 'handle-method', call: 'cancel' }],
  traits: ['ends-unseen'],
  advice: {
    release: 'Keep the subscription, and call cancel() on it',
    unhandledError: 'Pass onError to listen, or add handleError before it.',
    backPressure: 'Stop the producer in onPause and go on in onResume, or write it as a generator.',
    paused: 'Resume or cancel the listener, or stop the producer in onPause.',
    end: 'Call close() on it',
    orphaned: 'Stop the producer in onCancel.',
    orphanedByType: {
      asBroadcastStream: "Pass an onCancel that cancels or pauses the source's subscription.",
      shareReplay: 'Cancel its connection.',
    },
  },
};

export const OUR_STREAMS: ApiEntry = {
  ...DART_STREAMS,
  id: 'streamscope',
  language: 'javascript',
  acquire: [
    { call: 'listen', handler: 0 },
    { call: 'addStream' },
    { call: 'toList' },
    { call: 'drain' },
    { call: 'firstWhere' },
  ],
  traits: ['births-seen'],
  advice: {
    ...DART_STREAMS.advice,
    backPressure:
      'Stop the producer in onPause and go on in onResume, or write it as a generator, or use LimitedStreamController.',
  },
};
