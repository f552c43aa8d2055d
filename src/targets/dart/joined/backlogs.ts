import { identityOf, isSet, type Objects } from './objects';
import type { Instance } from './service';

/** Each event takes a read of its own, so a long queue is counted over several looks. */
const EVENTS_PER_LOOK = 100;

interface Count {
  readonly head: number;
  readonly tail: number;
  cursor: Instance;
  depth: number;
}

/** Counts the queues that nothing is taken from. Each count is a lower bound. */
export class Backlogs {
  private counts = new Map<number, Count>();
  private next = new Map<number, Count>();

  /** These objects' ids must last from one look to the next. */
  constructor(private readonly objects: Objects) {}

  async depthOf(queue: Instance | undefined): Promise<number> {
    const fields = await this.objects.fieldsOf(queue);
    const [head, tail] = [fields.get('firstPendingEvent'), fields.get('lastPendingEvent')];
    if (!queue || !isSet(head) || !isSet(tail)) return 0;
    const last = this.counts.get(identityOf(queue));
    const isStuck = last?.head === identityOf(head);
    const from = isStuck ? last : { cursor: head, depth: 1 };
    const count = { ...from, head: identityOf(head), tail: identityOf(tail) };
    this.next.set(identityOf(queue), count);
    // Counting on in a queue that does not grow would make it seem to.
    if (!isStuck || last.tail === count.tail) return count.depth;
    for (let step = 0; step < EVENTS_PER_LOOK; step++) {
      const event = await this.objects.follow(count.cursor, 'next');
      if (!event) break;
      count.cursor = event;
      count.depth++;
    }
    return count.depth;
  }

  /** Call this after each look. */
  async endLook(): Promise<void> {
    this.counts = this.next;
    this.next = new Map();
    if (this.counts.size === 0) await this.objects.release();
  }
}
