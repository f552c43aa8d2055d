import { checkDuration } from '../streams/arguments';
import { DONE, Failure, type StreamEvent } from '../streams/events';
import { soon } from '../streams/microtask';
import type { Resource, Operator } from '../streams/types';
import { holding, operator } from './primitives';

/** Decides when work is done. */
export interface Scheduler {
  /** Runs `task` after `delay` milliseconds. Returns a function that calls it off. */
  schedule(task: () => void, delay?: number): () => void;
}

/** Runs a task in a timer, after the microtasks. */
export const timerScheduler: Scheduler = {
  schedule(task, delay = 0) {
    const handle = setTimeout(task, delay);
    return () => clearTimeout(handle);
  },
};

/** Runs a task with no delay in a microtask. */
export const microtaskScheduler: Scheduler = {
  schedule(task, delay = 0) {
    if (delay > 0) return timerScheduler.schedule(task, delay);
    let isWanted = true;
    soon(() => {
      if (isWanted) task();
    });
    return () => {
      isWanted = false;
    };
  },
};

/** A clock that moves only when it is told to. */
export class VirtualTimeScheduler implements Scheduler {
  /** Milliseconds since it was made. */
  now = 0;
  /** Sorted so that the task which is due next is at the end. */
  private readonly tasks: { readonly due: number; readonly task: () => void }[] = [];

  /** When the next task is due, if there is one. */
  get nextDue(): number | undefined {
    return this.tasks.at(-1)?.due;
  }

  /** Tasks that are due at the same time run in the order of this call. */
  schedule(task: () => void, delay = 0): () => void {
    checkDuration('delay', delay);
    const entry = { due: this.now + delay, task };
    const lastLater = this.tasks.findLastIndex(({ due }) => due > entry.due);
    this.tasks.splice(lastLater + 1, 0, entry);
    return () => {
      const index = this.tasks.indexOf(entry);
      if (index >= 0) this.tasks.splice(index, 1);
    };
  }

  /** Moves to the next task, and runs it. */
  runNext(): void {
    const next = this.tasks.pop();
    this.now = next?.due ?? this.now;
    next?.task();
  }

  /** Moves on by `duration` milliseconds, and runs the tasks on the way. */
  advance(duration: number): void {
    checkDuration('duration', duration);
    const end = this.now + duration;
    while ((this.nextDue ?? Infinity) <= end) this.runNext();
    this.now = end;
  }
}

/** Delivers each event, errors and the end too, through `scheduler`, after `delay` milliseconds. */
export function observeOn<T>(scheduler: Scheduler, { delay = 0 } = {}): Operator<T> {
  checkDuration('delay', delay);
  return operator<T>('observeOn', (out) => {
    const waiting = holding<StreamEvent<T>, T>(out);
    const send = (event: StreamEvent<T>): void => {
      let callOff: (() => void) | undefined = undefined;
      const task: Resource = { release: () => callOff?.() };
      waiting.push(event);
      out.own(task);
      callOff = scheduler.schedule(() => {
        out.disown(task);
        out.offer(waiting.shift());
      }, delay);
    };
    return { data: send, error: (error) => send(new Failure(error)), done: () => send(DONE) };
  });
}
