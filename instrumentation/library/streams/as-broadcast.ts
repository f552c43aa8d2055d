import { BroadcastChannel } from './broadcast-channel';
import { guarded } from './errors';
import { DONE } from './events';
import { RESOLVED } from './microtask';
import type { Stream } from './stream';
import type { Subscription } from './subscription';
import type { Recipe, StreamSubscription } from './types';

/** The broadcast's hold on its source. Its handlers are not yours to replace. */
export type SourceControl = Pick<
  StreamSubscription<unknown>,
  'isPaused' | 'pause' | 'resume' | 'cancel'
>;

export interface AsBroadcastOptions {
  /** Runs when a listener comes and there was none. */
  onListen?: ((source: SourceControl) => unknown) | undefined;
  /**
   * Runs when the last listener leaves. Unless it pauses or cancels the source, the source runs on.
   */
  onCancel?: ((source: SourceControl) => unknown) | undefined;
}

export function asBroadcast<T>(
  source: Stream<T>,
  { onListen, onCancel }: AsBroadcastOptions,
): Recipe<T> {
  let input: Subscription<T> | undefined;
  let isCancelled = false;
  const control: SourceControl = {
    get isPaused(): boolean {
      return input?.isPaused ?? false;
    },
    pause: (resumeSignal) => input?.pause(resumeSignal),
    resume: () => input?.resume(),
    cancel(): Promise<void> {
      isCancelled = true;
      return input?.cancel() ?? RESOLVED;
    },
  };
  const channel = new BroadcastChannel<T>(
    'asBroadcastStream',
    {
      onListen: onListen && ((): unknown => onListen(control)),
      onCancel: () => guarded(() => onCancel?.(control)),
    },
    true,
  );

  return {
    name: channel.name,
    isBroadcast: true,
    origin: channel,
    connect(out): void {
      if (isCancelled) return out.post(DONE);
      input ??= channel.follow(source, { data: (value) => channel.emit(value) });
      channel.connect(out);
    },
  };
}
