// What version 1 knew of its seven libraries, which its recordings name but do not describe. These
// are frozen: a change to the catalogue must not change what an old recording says.
import type {
  Advice,
  ApiDescription,
  LifetimeDescription,
  Trait,
} from '../../instrumentation/catalogue/entries';

const DART_ADVICE: Advice = {
  release: 'Keep the subscription, and call cancel() on it',
  unhandledError: 'Pass onError to listen, or add handleError before it.',
  backPressure: 'Stop the producer in onPause and go on in onResume, or write it as a generator.',
  paused: 'Resume or cancel the listener, or stop the producer in onPause.',
  orphanedByType: {
    asBroadcastStream: "Pass an onCancel that cancels or pauses the source's subscription.",
    shareReplay: 'Cancel its connection.',
  },
};

function api(id: string, traits: Trait[], advice: Advice, noun = 'subscription'): ApiDescription {
  const usual = { end: 'Call close() on it', orphaned: 'Stop the producer in onCancel.' };
  return { id, noun, traits, advice: { ...usual, ...advice } };
}

export const VERSION_1_APIS: readonly ApiDescription[] = [
  api('dart', ['ends-unseen'], DART_ADVICE),
  api('streamscope', [], {
    ...DART_ADVICE,
    backPressure:
      'Stop the producer in onPause and go on in onResume, or write it as a generator, or ' +
      'use LimitedStreamController.',
  }),
  api('rxjs', ['caches-by-replay', 'cold-sources'], {
    release: 'Keep the subscription, and call unsubscribe() on it',
    unhandledError: 'Pass an error callback to subscribe, or add catchError before it.',
    backPressure:
      'Slow the source, or use an operator that drops what it cannot keep up with, ' +
      'such as exhaustMap or switchMap.',
    end: 'Call complete() on it',
    orphaned: 'Unsubscribe its connection, or use share().',
    orphanedByType: {
      shareReplay:
        'Pass { refCount: true }, so that the source is released with the last subscriber.',
      Observable: 'Return a teardown that stops the producer.',
    },
  }),
  api(
    'emitter',
    ['emits-errors', 'births-seen'],
    {
      release: 'Keep the listener, and pass the same function to off()',
      unhandledError: "Add a listener for 'error'.",
    },
    'listener',
  ),
  api('node-stream', ['emits-errors'], {
    release: 'Remove the listener or unpipe the stream',
    unhandledError:
      "Add a listener for 'error', or use pipeline(). pipe() does not pass errors on.",
    backPressure:
      "Stop when write() or push() returns false, and go on at 'drain' or the next read().",
    end: 'Read it, and call end() or push(null) on it',
  }),
  api(
    'event-target',
    [],
    {
      release: 'Keep the listener, and pass the same function to removeEventListener()',
      unhandledError: 'Catch it inside the listener.',
    },
    'listener',
  ),
  api('web-stream', [], {
    release: 'Cancel the reader or abort the pipe',
    unhandledError: 'Catch the promise that the pipe or the read returns.',
    backPressure:
      'Stop while desiredSize is not positive: enqueue in pull(), or await writer.ready.',
  }),
];

export const VERSION_1_OWNER: LifetimeDescription = {
  id: 'disposable',
  ended: 'was disposed',
  traits: [],
};
