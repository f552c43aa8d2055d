import type { ApiEntry } from './entries';

export const RXJS: ApiEntry = {
  id: 'rxjs',
  language: 'javascript',
  noun: 'subscription',
  hasAdapter: true,
  acquire: [{ call: 'subscribe', handler: 0 }, { call: 'toPromise' }, { call: 'connect' }],
  release: [{ by: 'handle-method', call: 'unsubscribe' }],
  traits: ['caches-by-replay', 'births-seen', 'cold-sources'],
  advice: {
    release: 'Keep the subscription, and call unsubscribe() on it',
    unhandledError: 'Pass an error callback to subscribe, or add catchError before it.',
    backPressure:
      'Slow the source, or use an operator that drops what it cannot keep up with, such as exhaustMap or switchMap.',
    end: 'Call complete() on it',
    orphaned: 'Unsubscribe its connection, or use share().',
    orphanedByType: {
      shareReplay:
        'Pass { refCount: true }, so that the source is released with the last subscriber.',
      Observable: 'Return a teardown that stops the producer.',
    },
  },
};
