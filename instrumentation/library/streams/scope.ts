import { hook } from '../hook';
import { StateError } from './errors';
import { Subscription } from './subscription';
import type { Stream } from './stream';
import type { ListenOptions, StreamSubscription } from './types';

/**
 * What a scope can release: a subscription of ours or of RxJS, a controller, another scope, or a
 * function.
 */
export type Releasable =
  | { cancel(): unknown }
  | { unsubscribe(): unknown }
  | { dispose(): unknown }
  | { close(): unknown }
  | (() => unknown);

function release(item: Releasable): unknown {
  if (typeof item === 'function') return item();
  if ('cancel' in item) return item.cancel();
  if ('unsubscribe' in item) return item.unsubscribe();
  if ('dispose' in item) return item.dispose();
  // A controller's `close` never resolves if nobody listened, so it is not waited for.
  item.close();
  return undefined;
}

/** Throws the one failure among the results, or an `AggregateError` for several. */
function throwFailures(label: string, results: PromiseSettledResult<unknown>[]): void {
  const errors = results.flatMap((result): unknown[] =>
    result.status === 'rejected' ? [result.reason] : [],
  );
  if (errors.length === 0) return;
  if (errors.length === 1) throw errors[0];
  throw new AggregateError(errors, `'${label}' failed to release ${errors.length} things.`);
}

/** An owner. Disposing it releases all that it owns, newest first. */
export class Scope implements Disposable, AsyncDisposable {
  readonly label: string;
  private readonly owned = new Set<Releasable>();
  private disposal: Promise<void> | undefined;
  private hasEnded = false;

  constructor({ label = 'Scope' }: { label?: string } = {}) {
    this.label = label;
  }

  get isDisposed(): boolean {
    return this.hasEnded;
  }

  /** Takes charge of `item`, and returns it. A disposed scope releases it at once. */
  own<R extends Releasable>(item: R): R {
    if (this.hasEnded) {
      release(item);
      return item;
    }
    this.owned.add(item);
    const forget = (): void => {
      this.owned.delete(item);
    };
    if (item instanceof Subscription) item.own({ release: forget });
    return item;
  }

  /** Listens until the scope is disposed. */
  listen<T>(
    stream: Stream<T>,
    onData?: (value: T) => void,
    options?: ListenOptions,
  ): StreamSubscription<T> {
    return this.run(() => this.own(stream.listen(onData, options)));
  }

  /**
   * Names this scope as the owner of what `body` subscribes to, so that Streamscope reports any
   * that outlives it.
   */
  run<R>(body: () => R): R {
    if (this.hasEnded) throw new StateError(`'${this.label}' is already disposed.`);
    const { observer } = hook;
    observer?.enterOwner(this, this.label);
    try {
      return body();
    } finally {
      observer?.leaveOwner();
    }
  }

  /**
   * Releases everything now, even if some fail. The promise waits for them, and rejects with what
   * failed.
   */
  dispose(): Promise<void> {
    if (this.hasEnded) return this.disposal ?? Promise.resolve();
    this.hasEnded = true;
    hook.observer?.disposed(this, 'dispose');
    const releases = [...this.owned]
      .reverse()
      .map((item) => new Promise((resolve) => resolve(release(item))));
    this.owned.clear();
    this.disposal = Promise.allSettled(releases).then((results) =>
      throwFailures(this.label, results),
    );
    return this.disposal;
  }

  [Symbol.dispose](): void {
    void this.dispose();
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.dispose();
  }
}
