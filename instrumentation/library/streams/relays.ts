import type { Entry } from '../hook';
import { checkDuration, checkFunction } from './arguments';
import { BroadcastChannel } from './broadcast-channel';
import { timeoutErrors } from './errors';
import { RESOLVED, isThenable, soon } from './microtask';
import type { Stream } from './stream';
import { Subscription } from './subscription';
import type { EventSink, Outlet, Recipe, Resource } from './types';

/**
 * An operator that does its work once for all listeners of a broadcast source, where a `stage`
 * would repeat it. `start` listens to the source, and returns what to pause and release.
 */
function relay<R>(
  name: string,
  isBroadcast: boolean,
  start: (out: Outlet<R>) => Resource,
): Recipe<R> {
  if (isBroadcast) {
    let work: Resource | undefined;
    const onListen = (): void => {
      work = start(channel);
    };
    const channel: BroadcastChannel<R> = new BroadcastChannel(
      name,
      { onListen, onCancel: () => work?.release() },
      true,
    );
    return channel;
  }
  return {
    name,
    isBroadcast,
    once: true,
    connect(out): void {
      out.own(start(out));
      // As in Dart, the end of these operators is never delivered synchronously.
      out.own({ release: () => RESOLVED });
    },
  };
}

const NOTHING_MORE: Resource = { release: () => undefined };

/** A subscription already owns what it follows. A broadcast leaves that to us. */
function ownership<R>(out: Outlet<R>, input: Resource): Resource {
  return out instanceof Subscription ? NOTHING_MORE : input;
}

export function asyncMap<T, R>(
  source: Stream<T>,
  convert: (value: T) => R | PromiseLike<R>,
): Recipe<R> {
  checkFunction('convert', convert);
  return relay('asyncMap', source.isBroadcast, (out) => {
    const onValue = (value: R): void => {
      out.emit(value);
      input.resume();
    };
    const onFailure = (error: unknown): void => {
      out.emitError(error);
      input.resume();
    };
    const input = out.follow(source, {
      data(value): void {
        const result = convert(value);
        if (!isThenable(result)) return out.emit(result);
        input.pause();
        Promise.resolve(result).then(onValue, onFailure);
      },
    });
    return ownership(out, input);
  });
}

export function asyncExpand<T, R>(
  source: Stream<T>,
  convert: (value: T) => Stream<R> | null | undefined,
): Recipe<R> {
  checkFunction('convert', convert);
  return relay('asyncExpand', source.isBroadcast, (out) => {
    let inner: Subscription<R> | undefined;
    const onInnerDone = (): void => {
      inner = undefined;
      soon(() => input.resume());
    };
    const input = out.follow(source, {
      data(value): void {
        const stream = convert(value);
        if (!stream) return;
        input.pause();
        try {
          inner = out.follow(stream, { data: (each) => out.emit(each), done: onInnerDone });
        } catch (error) {
          input.resume();
          throw error;
        }
      },
    });
    if (!(out instanceof Subscription)) return input;
    // As in Dart, the source is cancelled only when the inner stream has cleaned up.
    out.disown(input);
    return {
      input,
      pause: () => input.pause(),
      resume: () => input.resume(),
      release: () => (inner ? inner.cancel().finally(() => input.cancel()) : input.release()),
    };
  });
}

export function timeout<T>(
  source: Stream<T>,
  limit: number,
  entry: Entry,
  onTimeout?: (sink: EventSink<T>) => void,
): Recipe<T> {
  checkDuration('limit', limit);
  const makeError = timeoutErrors(entry);
  return relay('timeout', source.isBroadcast, (out) => {
    let timer: ReturnType<typeof setTimeout> | undefined;
    const expire = (): void => {
      try {
        if (onTimeout) onTimeout(sinkOf(out));
        else out.emitError(makeError(`No stream event within ${limit} ms`, limit));
      } catch (error) {
        out.emitError(error);
      }
    };
    const stop = (): void => clearTimeout(timer);
    const restart = (): void => {
      stop();
      timer = setTimeout(expire, limit);
    };
    const input = out.follow(source, {
      data(value): void {
        restart();
        out.emit(value);
      },
      error(error): void {
        restart();
        out.emitError(error);
      },
      done(): void {
        stop();
        out.emitDone();
      },
    });
    restart();
    return {
      pause: stop,
      resume: restart,
      release(): Promise<void> | undefined | void {
        stop();
        return ownership(out, input).release();
      },
    };
  });
}

export function sinkOf<T>(out: Outlet<T>): EventSink<T> {
  return {
    add: (value) => out.emit(value),
    addError: (error) => out.emitError(error),
    close: () => out.emitDone(),
  };
}
