import { soon } from './microtask';
import type { Recipe } from './types';

/**
 * Dart's `async*`. The generator is asked for a value only after the listener has had the last one
 * and has neither paused nor cancelled, so it is never left waiting for work that nobody wants.
 */
export function generate<T>(name: string, start: () => AsyncIterable<T>): Recipe<T> {
  return {
    name,
    isBroadcast: false,
    once: true,
    connect(out): void {
      let iterator: AsyncIterator<T> | undefined;
      let running: Promise<IteratorResult<T>> | undefined;
      let isScheduled = false;

      const onStep = (step: IteratorResult<T>): void => {
        running = undefined;
        if (step.done) {
          iterator = undefined;
          return out.emitDone();
        }
        out.emit(step.value);
        schedule();
      };
      const onFailure = (error: unknown): void => {
        iterator = undefined;
        running = undefined;
        out.emitError(error);
        out.emitDone();
      };
      const pull = (): void => {
        isScheduled = false;
        if (running || out.isFinished || out.isHeld) return;
        try {
          iterator ??= start()[Symbol.asyncIterator]();
          running = Promise.resolve(iterator.next());
          running.then(onStep, onFailure);
        } catch (error) {
          onFailure(error);
        }
      };
      const schedule = (): void => {
        if (!isScheduled) soon(pull);
        isScheduled = true;
      };
      // What the generator throws on its way out belongs to whoever cancelled.
      const stop = async (unfinished: AsyncIterator<T>): Promise<void> => {
        await Promise.all([running, unfinished.return?.()]);
      };

      out.own({ resume: schedule, release: () => iterator && stop(iterator) });
      schedule();
    },
  };
}
