import type { Memory } from './host';
import { liveIn, type Group } from './tallies';
import type { Tracked } from './tracked';
import { weakRef } from './weak';

/** A group may grow by this many subscriptions in a turn before memory is looked at. */
const ALWAYS_FOLLOWED = 4;
/** How much the memory in use may then grow in that turn. A start-up that loads modules stays below it. */
const MAX_GROWTH_BYTES = 48 * 1024 * 1024;
/** Past this many in a turn it is a batch, and V8 grows its heap by several times what is held of that. */
const BATCH = 64;
const MAX_BATCH_GROWTH_BYTES = 6 * 1024 * 1024;
/** A crowd of small subscriptions may take this much more for each, up to `MAX_CROWD`. */
const BYTES_PER_MEMBER = 1500;
const MAX_CROWD = 120_000;
/** Following more than this in one turn would take longer than the program does. */
const FLOOD = 5000;
/** Reading the memory in use costs about 20 µs. */
const READ_EVERY_MS = 2;

/** A group's growth within one turn of the event loop. */
interface Burst {
  /** A source that is held in any case, so that more subscriptions to it cost nothing. */
  readonly source: WeakRef<object> | undefined;
  /** The least that was in use since it began. A collection of older garbage must not hide its growth. */
  leastBytes: number;
  isOverLimit: boolean;
}

function limitFor(count: number): number {
  if (count <= BATCH) return MAX_GROWTH_BYTES;
  return MAX_BATCH_GROWTH_BYTES + Math.min(count, MAX_CROWD) * BYTES_PER_MEMBER;
}

/**
 * JavaScript keeps the target of a `WeakRef` until the event loop turns. So in a batch that never
 * yields, all that the probe follows stays in memory. This says when the probe must stop following.
 */
export class MemoryGuard {
  private readonly bursts = new Map<Group, Burst>();
  private bytes = 0;
  private readAt = -Infinity;
  /** The least memory in use since the first source with no subscription was taken in this turn. */
  private bytesAtFirstSource: number | undefined;
  private sources = 0;
  private isEndDue = false;

  constructor(
    private readonly memory: Memory,
    private readonly now: () => number,
  ) {}

  /** For a source that is taken for its own sake, such as one whose buffer is filling. */
  mayHoldSource(): boolean {
    this.awaitEnd();
    if (++this.sources <= ALWAYS_FOLLOWED) return true;
    const bytes = this.bytesAt(this.now());
    this.bytesAtFirstSource = Math.min(this.bytesAtFirstSource ?? bytes, bytes);
    return bytes - this.bytesAtFirstSource <= limitFor(this.sources);
  }

  isFlood(group: Group): boolean {
    const burst = this.bursts.get(group);
    return (
      burst !== undefined && (burst.isOverLimit || liveIn(group) - group.liveBeforeBurst >= FLOOD)
    );
  }

  mayFollow(tracked: Tracked): boolean {
    const { group, madeAt } = tracked;
    const live = liveIn(group);
    group.liveBeforeBurst = Math.min(group.liveBeforeBurst, live);
    if (live - group.liveBeforeBurst <= ALWAYS_FOLLOWED) return true;

    const burst = this.bursts.get(group) ?? this.begin(tracked);
    if (burst.source && tracked.source === burst.source.deref()) return true;
    const limit = limitFor(live - group.liveBeforeBurst);
    const bytes = this.bytesAt(madeAt);
    burst.leastBytes = Math.min(burst.leastBytes, bytes);
    burst.isOverLimit ||= bytes - burst.leastBytes > limit;
    return !burst.isOverLimit;
  }

  private begin({ group, source, madeAt }: Tracked): Burst {
    this.awaitEnd();
    const burst: Burst = {
      source: source && weakRef(source),
      leastBytes: this.bytesAt(madeAt),
      isOverLimit: false,
    };
    this.bursts.set(group, burst);
    return burst;
  }

  private awaitEnd(): void {
    if (!this.isEndDue) this.memory.afterThisTurn(this.endBursts);
    this.isEndDue = true;
  }

  private bytesAt(time: number): number {
    if (time - this.readAt >= READ_EVERY_MS) {
      this.bytes = this.memory.bytesInUse();
      this.readAt = time;
    }
    return this.bytes;
  }

  private readonly endBursts = (): void => {
    for (const group of this.bursts.keys()) group.liveBeforeBurst = liveIn(group);
    this.bursts.clear();
    this.bytesAtFirstSource = undefined;
    this.sources = 0;
    this.isEndDue = false;
  };
}
