// Carries a value from a callback into the promise jobs that it starts, and so across `await`.
// `AsyncLocalStorage` would put frames into the program's stacks, and symbols on its promises.
import { executionAsyncId } from 'node:async_hooks';
import type { Budget } from '../../protocol/budget';
import type { Probe } from '../probe/probe';
import { afterThisTask } from '../probe/weak';
import { loadBuiltin } from './builtins';
import { Stamp } from '../probe/stamp';

/** A promise costs about three times as much while it is hooked. This is about 0.3% of the time. */
const PROMISES = { capacity: 100_000, refill: 1000 };
/** Once the budget has run out, the hooks stay off until it holds this much. */
const WORTH_STARTING = 20_000;
/** Node gives promise jobs no id while async hooks are off. */
const NO_ID = 0;

class Carried extends Stamp {
  readonly #value: object;

  constructor(promise: object, value: object) {
    super(promise);
    this.#value = value;
  }

  static of(promise: object): object | undefined {
    return #value in promise ? promise.#value : undefined;
  }
}

export class AsyncContext {
  /** Gives the value of a callback that nothing has entered, by its async id. */
  valueOfCallback: ((asyncId: number) => object | undefined) | undefined;
  private value: object | undefined;
  private asyncId = NO_ID;
  private isLeavingDue = false;
  private stopHooks: (() => void) | undefined;
  private readonly promises: Budget;

  constructor(probe: Probe) {
    this.promises = probe.sampler.budget(PROMISES);
  }

  get isCarrying(): boolean {
    return this.stopHooks !== undefined;
  }

  get current(): object | undefined {
    const asyncId = executionAsyncId();
    if (asyncId === this.asyncId && this.value) return this.value;
    return asyncId === NO_ID ? undefined : this.valueOfCallback?.(asyncId);
  }

  /** The value holds for the rest of the running callback or promise job. */
  enter(value: object): void {
    const asyncId = executionAsyncId();
    // Without the hooks, nothing says when one promise job gives way to the next.
    if (asyncId === NO_ID && !this.isCarrying) return;
    this.value = value;
    this.asyncId = asyncId;
    if (this.isLeavingDue || this.isCarrying) return;
    this.isLeavingDue = true;
    afterThisTask(this.leave);
  }

  /** Starts to carry values across `await`, if the budget allows. */
  carry(): void {
    if (this.stopHooks || this.promises.left < WORTH_STARTING) return;
    const { promiseHooks } = loadBuiltin('node:v8') as typeof import('node:v8');
    this.stopHooks = promiseHooks.createHook({
      init: (promise) => this.promiseMade(promise),
      before: (promise) => {
        this.value = Carried.of(promise);
        this.asyncId = executionAsyncId();
      },
      after: this.leave,
    }) as () => void;
  }

  private promiseMade(promise: object): void {
    const value = this.current;
    if (value) new Carried(promise, value);
    if (this.promises.take()) return;
    this.stopHooks?.();
    this.stopHooks = undefined;
    this.value = undefined;
  }

  private readonly leave = (): void => {
    this.isLeavingDue = false;
    this.value = undefined;
  };
}
