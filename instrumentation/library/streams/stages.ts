import { checkCount, checkFunction } from './arguments';
import { DONE } from './events';
import type { Stream } from './stream';
import type { Subscription } from './subscription';
import type { Handlers, Recipe } from './types';

/** An operator with one input, set up afresh for each listener. */
export function stage<T, R>(
  name: string,
  source: Stream<T>,
  setUp: (out: Subscription<R>) => Handlers<T>,
): Recipe<R> {
  return {
    name,
    source,
    isBroadcast: source.isBroadcast,
    connect(out): void {
      out.follow(source, setUp(out));
    },
  };
}

export function map<T, R>(source: Stream<T>, convert: (value: T) => R): Recipe<R> {
  checkFunction('convert', convert);
  return stage('map', source, (out) => ({ data: (value) => out.emit(convert(value)) }));
}

export function where<T>(source: Stream<T>, test: (value: T) => boolean): Recipe<T> {
  checkFunction('test', test);
  return stage('where', source, (out) => ({
    data(value): void {
      if (test(value)) out.emit(value);
    },
  }));
}

export function expand<T, R>(source: Stream<T>, convert: (value: T) => Iterable<R>): Recipe<R> {
  checkFunction('convert', convert);
  return stage('expand', source, (out) => ({
    data(value): void {
      for (const each of convert(value)) out.emit(each);
    },
  }));
}

export function take<T>(source: Stream<T>, count: number): Recipe<T> {
  checkCount('count', count);
  return {
    name: 'take',
    isBroadcast: source.isBroadcast,
    connect(out): void {
      let left = count;
      const input = out.follow(source, {
        data(value): void {
          if (left === 0) return;
          left--;
          out.emit(value);
          if (left === 0) out.emitDone();
        },
      });
      if (count > 0) return;
      void input.cancel();
      out.post(DONE);
    },
  };
}

export function takeWhile<T>(source: Stream<T>, test: (value: T) => boolean): Recipe<T> {
  checkFunction('test', test);
  return stage('takeWhile', source, (out) => ({
    data(value): void {
      try {
        if (test(value)) return out.emit(value);
      } catch (error) {
        out.emitError(error);
      }
      out.emitDone();
    },
  }));
}

export function skip<T>(source: Stream<T>, count: number): Recipe<T> {
  checkCount('count', count);
  return stage('skip', source, (out) => {
    let left = count;
    return {
      data(value): void {
        if (left > 0) left--;
        else out.emit(value);
      },
    };
  });
}

export function skipWhile<T>(source: Stream<T>, test: (value: T) => boolean): Recipe<T> {
  checkFunction('test', test);
  return stage('skipWhile', source, (out) => {
    let isSkipping = true;
    return {
      data(value): void {
        if (isSkipping) {
          // A test that throws also ends the skipping.
          isSkipping = false;
          isSkipping = test(value);
        }
        if (!isSkipping) out.emit(value);
      },
    };
  });
}

export function distinct<T>(
  source: Stream<T>,
  equals: (previous: T, next: T) => boolean,
): Recipe<T> {
  return stage('distinct', source, (out) => {
    let hasPrevious = false;
    let previous: T;
    return {
      data(value): void {
        if (hasPrevious && equals(previous, value)) return;
        hasPrevious = true;
        previous = value;
        out.emit(value);
      },
    };
  });
}

export function handleError<T>(
  source: Stream<T>,
  onError: (error: unknown) => void,
  test?: (error: unknown) => boolean,
): Recipe<T> {
  checkFunction('onError', onError);
  return stage('handleError', source, (out) => ({
    data: (value) => out.emit(value),
    error: (error) => (!test || test(error) ? onError(error) : out.emitError(error)),
  }));
}

export function cast<T, R>(source: Stream<T>, guard?: (value: unknown) => value is R): Recipe<R> {
  return stage('cast', source, (out) => ({
    data(value): void {
      if (guard && !guard(value))
        throw new TypeError(`A value of type ${typeof value} failed the guard given to cast.`);
      out.emit(value as unknown as R);
    },
  }));
}
