import { BroadcastChannel } from '../streams/broadcast-channel';
import type { ChannelHooks } from '../streams/channel';
import { DONE, Failure, noteDepth, type StreamEvent } from '../streams/events';
import { Queue } from '../streams/queue';
import type { Subscription } from '../streams/subscription';

/** A broadcast that gives each new listener its last `size` events first. */
export class ReplayChannel<T> extends BroadcastChannel<T> {
  readonly kept = new Queue<T | Failure>();
  /** The last value and the last error are remembered even after they have left `kept`. */
  lastValue: [T] | undefined;
  lastFailure: Failure | undefined;

  constructor(
    name: string,
    hooks: ChannelHooks,
    sync: boolean,
    private readonly size: number,
  ) {
    super(name, hooks, sync);
    this.limit = size === Infinity ? undefined : size;
  }

  override get held(): number {
    return this.kept.length;
  }

  get contents(): Queue<unknown> {
    return this.kept;
  }

  override connect(out: Subscription<T>): void {
    for (let index = 0; index < this.kept.length; index++) out.post(this.kept.at(index));
    super.connect(out);
  }

  protected override send(event: StreamEvent<T>): void {
    if (event !== DONE && this.size > 0) this.keep(event);
    super.send(event);
  }

  private keep(event: T | Failure): void {
    if (event instanceof Failure) this.lastFailure = event;
    else this.lastValue = [event];
    if (this.kept.length === this.size) this.kept.shift();
    else noteDepth(this, this.kept.length + 1);
    this.kept.push(event);
  }
}
