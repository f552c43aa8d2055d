import { checkFunction } from './arguments';
import { StateError } from './errors';
import { stage } from './stages';
import { Stream } from './stream';
import type { EventSink, Operator } from './types';

/**
 * An operator for `transform`. Dart's `transformer.bind(stream)` is a plain call here:
 * `transformer(stream)`.
 */
export type StreamTransformer<T, R> = Operator<T, R>;

export interface TransformerHandlers<T, R> {
  handleData?: (value: T, sink: EventSink<R>) => void;
  handleError?: (error: unknown, sink: EventSink<R>) => void;
  /** Must close the sink, now or later. */
  handleDone?: (sink: EventSink<R>) => void;
}

/** Makes operators of your own. */
export const StreamTransformer = {
  /** Each handler gets an event and a sink. An event with no handler passes through. */
  fromHandlers<T, R = T>({
    handleData,
    handleError,
    handleDone,
  }: TransformerHandlers<T, R>): StreamTransformer<T, R> {
    return (source) =>
      new Stream(
        stage<T, R>('fromHandlers', source, (out) => {
          let isClosed = false;
          const checkOpen = (): void => {
            if (isClosed) throw new StateError('Cannot add an event after close.');
          };
          const sink: EventSink<R> = {
            add(value): void {
              checkOpen();
              out.emit(value);
            },
            addError(error): void {
              checkOpen();
              out.emitError(error);
            },
            close(): void {
              isClosed = true;
              out.emitDone();
            },
          };
          return {
            data: (value) =>
              handleData ? handleData(value, sink) : out.emit(value as unknown as R),
            error: handleError && ((error): void => handleError(error, sink)),
            done: handleDone && ((): void => handleDone(sink)),
          };
        }),
      );
  },

  /** An operator from a function of streams. */
  fromBind<T, R>(bind: (source: Stream<T>) => Stream<R>): StreamTransformer<T, R> {
    checkFunction('bind', bind);
    return bind;
  },
};
