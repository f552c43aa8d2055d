import { clipName } from '../protocol/clip';
import type { OwnerRecord } from '../protocol/telemetry';
import type { Site } from './sites';
import type { Tracked } from './subscriptions';

/** One life of an owner, up to its disposal. An object that is used again after that begins another. */
export interface Life {
  readonly record: OwnerRecord;
  readonly subscriptions: Set<Tracked>;
}

/** Knows which object each subscription belongs to, and when that object is disposed. */
export class Owners {
  private readonly lives = new WeakMap<object, Life>();
  private readonly entered: [owner: object, name: string][] = [];
  private lastId = 0;

  constructor(private readonly now: () => number) {}

  /** An owner that names itself, such as a `Scope`, is in charge until `leave`. */
  enter(owner: object, name: string): void {
    this.entered.push([owner, name]);
  }

  leave(): void {
    this.entered.pop();
  }

  get current(): readonly [owner: object, name: string] | undefined {
    return this.entered.at(-1);
  }

  /** Gives a new subscription to the owner in charge, and says whether there is one. */
  claim(tracked: Tracked): boolean {
    if (this.entered.length === 0) return false;
    this.assign(tracked, ...(this.entered[this.entered.length - 1] as [object, string]));
    return true;
  }

  assign(tracked: Tracked, owner: object, name: string): void {
    if (tracked.isEnded || tracked.reader.isOwnSource?.(tracked.target as never, owner)) return;
    let life = this.lives.get(owner);
    if (!life)
      this.lives.set(
        owner,
        (life = { record: { id: ++this.lastId, name: clipName(name) }, subscriptions: new Set() }),
      );
    life.subscriptions.add(tracked);
    tracked.details.life = life;
  }

  disposed(owner: object, method: string, site: () => Site): void {
    const life = this.lives.get(owner);
    if (!life) return;
    this.lives.delete(owner);
    if (life.subscriptions.size === 0) return;
    life.record.disposal = { time: this.now(), method: clipName(method), site: site().id };
    for (const tracked of life.subscriptions) {
      const { target } = tracked;
      tracked.details.eventsAtDisposal = target && tracked.reader.orphaned(target as never);
      tracked.touch();
    }
  }
}
