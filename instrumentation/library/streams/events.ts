import { hook, type OriginView, type SubscriptionView } from '../hook';
import type { Queue } from './queue';

/** An error, while it waits among plain values. */
export class Failure {
  constructor(readonly error: unknown) {}
}

export const DONE: unique symbol = Symbol('done');

/** Values are stored bare, so that buffering one allocates nothing. */
export type StreamEvent<T> = T | Failure | typeof DONE;

/** How many events wait in a queue. Its closing `done` is not one of them. */
export function countPending(queue: Queue<unknown> | undefined): number {
  if (!queue?.length) return 0;
  return queue.at(queue.length - 1) === DONE ? queue.length - 1 : queue.length;
}

const FIRST_REPORTED_DEPTH = 16;

/** Tells the probe of a growing buffer, each time it has doubled. */
export function noteDepth(holder: SubscriptionView | OriginView, depth: number): void {
  const isPowerOfTwo = (depth & (depth - 1)) === 0;
  if ((isPowerOfTwo && depth >= FIRST_REPORTED_DEPTH) || depth === hook.depthWanted)
    hook.observer?.filled(holder);
}
