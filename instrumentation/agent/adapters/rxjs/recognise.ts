// Where RxJS's exports cannot be wrapped, as in a bundle, two operators still show by how they
// subscribe: each passes its own subscriber on, after one telling step.
import { Labelled, Linked, isSubject, type Label, type Observable } from './shapes';
import type { Subscriber } from './shapes';

type Recognised = Omit<Label, 'site'>;

/** `operator` was given `subscriber`, and now passes it on to `next`. */
export function recognise(
  operator: Observable,
  next: Observable,
  subscriber: Subscriber,
): Recognised | undefined {
  if (!operator.operator || Labelled.of(operator)) return undefined;
  const child = (subscriber._finalizers ?? subscriber._teardowns)?.at(-1);
  if (next !== operator.source) return asShare(next, subscriber, child);
  const notifier = typeof child === 'object' && child ? Linked.of(child)?.first : undefined;
  // The child may be that of an operator further down, which has been recognised already.
  if (!notifier || Linked.of(subscriber)?.chain.some(waitsFor(notifier))) return undefined;
  return { name: 'takeUntil', role: 'until', notifier };
}

function asShare(next: Observable, subscriber: Subscriber, last: unknown): Recognised | undefined {
  // In RxJS 7 a `share` has just added its teardown, which tells it from a `catchError`.
  const mayShare = typeof last === 'function' || '_subscriptions' in subscriber;
  if (!mayShare || !isSubject(next)) return undefined;
  return { name: '_bufferSize' in next ? 'shareReplay' : 'share', role: 'share' };
}

function waitsFor(notifier: Observable): (operator: Observable) => boolean {
  return (operator) => Labelled.of(operator)?.notifier === notifier;
}
