import type { Subscription } from './subscription';
import type { Resource } from './types';

/**
 * A timer that ends with the subscription that owns it. What its callback throws is emitted as an
 * error.
 */
export class Timer<T> implements Resource {
  private handle: ReturnType<typeof setTimeout> | undefined = undefined;
  private repeats = false;

  constructor(
    private readonly out: Subscription<T>,
    private readonly callback: () => void,
  ) {}

  get isRunning(): boolean {
    return this.handle !== undefined;
  }

  /** Starts again from now, if it was running. */
  start(delay: number): this {
    this.stop();
    this.repeats = false;
    this.handle = setTimeout(() => {
      this.stop();
      this.fire();
    }, delay);
    this.out.own(this);
    return this;
  }

  repeat(period: number): this {
    this.stop();
    this.repeats = true;
    this.handle = setInterval(() => this.fire(), period);
    this.out.own(this);
    return this;
  }

  stop(): void {
    this.release();
    this.out.disown(this);
  }

  release(): undefined {
    if (this.handle === undefined) return;
    if (this.repeats) clearInterval(this.handle);
    else clearTimeout(this.handle);
    this.handle = undefined;
  }

  private fire(): void {
    try {
      this.callback();
    } catch (error) {
      this.out.emitError(error);
    }
  }
}
