import type { ChannelHooks } from './channel';
import { DONE, Failure, type StreamEvent } from './events';
import { SingleChannel } from './single-channel';
import type { Stream } from './stream';
import type { Recipe, StreamSink } from './types';

/** One listener's own controller, in `Stream.multi`. */
export interface MultiStreamController<T> extends StreamSink<T> {
  onPause?: (() => void) | undefined;
  onResume?: (() => void) | undefined;
  onCancel?: (() => unknown) | undefined;
  readonly hasListener: boolean;
  readonly isPaused: boolean;
  readonly isClosed: boolean;
  /** Like `add`, and delivers at once if the listener can take it. */
  addSync(value: T): void;
  addErrorSync(error: unknown): void;
  closeSync(): void;
}

class MultiChannel<T> extends SingleChannel<T> {
  sendNow(event: StreamEvent<T>): void {
    this.sync = true;
    try {
      if (event === DONE) void this.close();
      else this.add(event);
    } finally {
      this.sync = false;
    }
  }

  protected override send(event: StreamEvent<T>): void {
    // The listener may call the plain `add` while it handles this event.
    const deliverNow = this.sync;
    this.sync = false;
    if (deliverNow && this.listener) this.listener.offer(event);
    else super.send(event);
  }
}

export function multi<T>(
  name: string,
  onListen: (controller: MultiStreamController<T>) => void,
  isBroadcast: boolean,
): Recipe<T> {
  return {
    name,
    isBroadcast,
    connect(out): void {
      const controller: MultiStreamController<T> & ChannelHooks = {
        onListen: () => onListen(controller),
        add: (value) => channel.add(value),
        addError: (error) => channel.add(new Failure(error)),
        addStream: (source: Stream<T>) => channel.addStream(source, false),
        close: () => channel.close(),
        addSync: (value) => channel.sendNow(value),
        addErrorSync: (error) => channel.sendNow(new Failure(error)),
        closeSync: () => channel.sendNow(DONE),
        get done(): Promise<void> {
          return channel.done;
        },
        get hasListener(): boolean {
          return channel.hasListener;
        },
        get isPaused(): boolean {
          return channel.isPaused;
        },
        get isClosed(): boolean {
          return channel.isClosed;
        },
      };
      const channel: MultiChannel<T> = new MultiChannel(name, controller, false);
      out.origin = channel;
      channel.connect(out);
    },
  };
}
