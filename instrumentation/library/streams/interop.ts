import { generate } from './generate';
import { multi } from './multi';
import { Stream } from './stream';
import type { StreamSubscription } from './types';

/** The part of an RxJS observable that is needed here. */
export interface Subscribable<T> {
  subscribe(observer: { next?(value: T): void; error?(error: unknown): void; complete?(): void }): {
    unsubscribe(): void;
  };
}

export interface InteropObservable<T> extends Subscribable<T> {
  [Symbol.observable](): Subscribable<T>;
}

/** The part of a Node `Readable` that is needed here. */
export interface NodeReadable<T> extends AsyncIterable<T> {
  destroy(): unknown;
}

/** The options that `toNodeStream` passes to Node's `Readable`. */
export interface NodeReadableOptions {
  objectMode: boolean;
  read(): void;
  destroy(error: Error | null, callback: (error: Error | null) => void): void;
}

/** A stream that pulls from an async iterable. Cancelling calls its iterator's `return`. */
export function fromAsyncIterable<T>(source: AsyncIterable<T>): Stream<T> {
  return new Stream(generate('fromAsyncIterable', () => source));
}

/**
 * Pulls from `next` until it ends. `stop` must also end a `next` that is waiting, or a cancel would
 * wait for it.
 */
function pulled<T>(
  name: string,
  open: () => { next(): Promise<IteratorResult<T>>; stop(): unknown },
): Stream<T> {
  return new Stream(
    generate(name, () => ({
      [Symbol.asyncIterator](): AsyncIterator<T> {
        const source = open();
        const finished = { done: true, value: undefined } as const;
        let isStopped = false;
        return {
          next: () =>
            source.next().catch((error: unknown) => (isStopped ? finished : Promise.reject(error))),
          async return(): Promise<IteratorResult<T>> {
            isStopped = true;
            await source.stop();
            return finished;
          },
        };
      },
    })),
  );
}

/** A Node `Readable`'s chunks, with back-pressure. Cancelling destroys it. */
export function fromNodeStream<T = Uint8Array>(source: NodeReadable<T>): Stream<T> {
  return pulled('fromNodeStream', () => {
    const iterator = source[Symbol.asyncIterator]();
    return { next: () => iterator.next(), stop: () => source.destroy() };
  });
}

/** A web `ReadableStream`'s chunks, with back-pressure. Cancelling cancels it. */
export function fromWebStream<T>(source: ReadableStream<T>): Stream<T> {
  return pulled('fromWebStream', () => {
    const reader = source.getReader();
    return { next: () => reader.read() as Promise<IteratorResult<T>>, stop: () => reader.cancel() };
  });
}

/** The events of one type. Each listener has its own `addEventListener`, removed on cancel. */
export function fromEventTarget<E extends Event = Event>(
  target: EventTarget,
  type: string,
  options: { capture?: boolean; passive?: boolean } = {},
): Stream<E> {
  return new Stream(
    multi<E>(
      'fromEventTarget',
      (controller) => {
        const listener = (event: Event): void => controller.addSync(event as E);
        target.addEventListener(type, listener, options);
        controller.onCancel = (): void => target.removeEventListener(type, listener, options);
      },
      true,
    ),
  );
}

/** An RxJS observable's events. It cannot be paused, so they are buffered meanwhile. */
export function fromObservable<T>(source: Subscribable<T>): Stream<T> {
  return new Stream(
    multi<T>(
      'fromObservable',
      (controller) => {
        const subscription = source.subscribe({
          next: (value) => controller.addSync(value),
          error(error): void {
            controller.addErrorSync(error);
            controller.closeSync();
          },
          complete: () => controller.closeSync(),
        });
        controller.onCancel = (): void => subscription.unsubscribe();
      },
      false,
    ),
  );
}

/** Listens at the first demand, and pauses whenever `push` says that the reader is full. */
function onDemand<T>(
  source: Stream<T>,
  push: (value: T) => boolean,
  onError: (error: unknown) => void,
  onDone: () => void,
): { pull(): void; cancel(): Promise<void> } {
  let subscription: StreamSubscription<T> | undefined;
  return {
    pull(): void {
      if (subscription) return subscription.resume();
      const onData = (value: T): void => {
        const hasRoom = push(value);
        if (!hasRoom) subscription?.pause();
      };
      subscription = source.listen(onData, { onError, onDone, cancelOnError: true });
    },
    cancel: async () => subscription?.cancel(),
  };
}

/**
 * A Node `Readable` in object mode, with back-pressure. Pass the class in: `toNodeStream(stream,
 * Readable)`.
 */
export function toNodeStream<
  T,
  R extends { push(value: T | null): boolean; destroy(error?: Error): unknown },
>(source: Stream<T>, Readable: new (options: NodeReadableOptions) => R): R {
  const push = (value: T): boolean => {
    if (value !== null) return readable.push(value);
    readable.destroy(new TypeError('A Node stream cannot carry null, which it takes for the end.'));
    return false;
  };
  const demand = onDemand(
    source,
    push,
    (error) => readable.destroy(error as Error),
    () => readable.push(null),
  );
  const readable: R = new Readable({
    objectMode: true,
    read: demand.pull,
    destroy(error, callback): void {
      void demand.cancel().then(() => callback(error), callback);
    },
  });
  return readable;
}

/** A web `ReadableStream`, with back-pressure. It listens at the first read. */
export function toWebStream<T>(source: Stream<T>): ReadableStream<T> {
  let demand: ReturnType<typeof onDemand<T>>;
  let isWanted = false;
  return new ReadableStream<T>(
    {
      start(controller): void {
        const push = (value: T): boolean => {
          // `enqueue` may call `pull` at once, so the pause has to be decided by what comes after
          // it.
          isWanted = false;
          controller.enqueue(value);
          return isWanted;
        };
        demand = onDemand(
          source,
          push,
          (error) => controller.error(error),
          () => controller.close(),
        );
      },
      pull(): void {
        isWanted = true;
        demand.pull();
      },
      cancel: () => demand.cancel(),
    },
    { highWaterMark: 0 },
  );
}

/**
 * Dispatches each value on `target`, as the `detail` of a `CustomEvent`, until the returned
 * subscription ends.
 */
export function toEventTarget<T>(
  source: Stream<T>,
  target: EventTarget,
  type: string,
): StreamSubscription<T> {
  return source.listen((detail) => target.dispatchEvent(new CustomEvent(type, { detail })));
}

/** What RxJS's `from` takes. The first error ends it, as RxJS expects. */
export function toObservable<T>(source: Stream<T>): InteropObservable<T> {
  const subscribable: Subscribable<T> = {
    subscribe(observer): { unsubscribe(): void } {
      const onError = observer.error && ((error: unknown): void => observer.error?.(error));
      const subscription = source.listen((value) => observer.next?.(value), {
        onError,
        onDone: () => observer.complete?.(),
        cancelOnError: true,
      });
      return {
        unsubscribe(): void {
          void subscription.cancel();
        },
      };
    },
  };
  return {
    ...subscribable,
    [Symbol.observable ?? '@@observable']: () => subscribable,
  } as InteropObservable<T>;
}

declare global {
  interface SymbolConstructor {
    readonly observable: symbol;
  }
}
