import type { Method } from '../patch';
import type { Subscriber } from './shapes';

type ToSubscriber = (observer: unknown, error: unknown, complete: unknown) => Subscriber;

const SUBSCRIBER_METHODS = ['add', 'remove', 'unsubscribe', 'next', 'error', 'complete'];

/** RxJS 7 takes another copy's subscriber by its shape. */
function looksLikeSubscriber(value: object): value is Subscriber {
  return (
    'closed' in value &&
    SUBSCRIBER_METHODS.every((key) => typeof Reflect.get(value, key) === 'function')
  );
}

/** Makes the subscriber that `subscribe` would, so that it can be marked before the first event. */
export function subscriberMaker(sample: Subscriber): ToSubscriber {
  const Listening = sample.constructor as new (...handlers: unknown[]) => Subscriber;
  // A listener's subscriber is a `Subscriber` in RxJS 6, and of a subclass in 7.
  const Base = Object.hasOwn(Listening.prototype as object, 'next')
    ? Listening
    : (Object.getPrototypeOf(Listening.prototype) as { constructor: typeof Listening }).constructor;
  // RxJS 6 asks an observer for its subscriber through a symbol, and has one shared silent observer.
  const [conversion] = Listening === Base ? Object.getOwnPropertySymbols(Base.prototype) : [];
  const silent = conversion && new Listening().destination;

  function existing(observer: object): Subscriber | undefined {
    if (observer instanceof (Base as never)) return observer as Subscriber;
    if (conversion) return (observer as Record<symbol, Method | undefined>)[conversion]?.();
    return looksLikeSubscriber(observer) ? observer : undefined;
  }

  return (observer, error, complete) => {
    if (silent && !observer && !error && !complete) return new Listening(silent);
    const given =
      typeof observer === 'object' && observer !== null ? existing(observer) : undefined;
    return given ?? new Listening(observer, error, complete);
  };
}
