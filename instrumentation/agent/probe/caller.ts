import type { Entry, Wait } from '../../library/hook';
import type { Lifetime } from './lifetimes';
import type { Site } from './sites';
import type { Origin } from './streams';
import type { Tracked } from './tracked';
import { afterThisTask } from './weak';

/** What rewritten code has said of the call that it is about to make. */
export interface Mark {
  /** The same for each run of one marked call. */
  readonly id: number;
  /** The object that stands for the lifetime, where there is one already. */
  readonly owner?: object | undefined;
  /** A marked call may acquire nothing, so the next subscription may be another call's. */
  isAt(site: Site): boolean;
  /** The lifetime that the call is within. */
  lifetimeFor(tracked: Tracked): Lifetime | undefined;
}

/** An owner that names itself, as a `Scope` of our library does. */
export interface NamedOwner {
  readonly owner: object;
  readonly name: string;
}

/** A library's function that subscribes for a promise, such as `firstValueFrom`. */
export interface Waiter {
  readonly method: string;
  readonly waits: Wait;
  readonly entry: Entry;
}

/** Who is subscribing now. Whoever knows a part of the answer puts it here, for as long as it holds. */
export class Caller {
  /** The source that is starting up. What subscribes meanwhile does so on its behalf. */
  serving: (() => Origin | undefined) | undefined;
  waiter: Waiter | undefined;
  /** Innermost last. */
  readonly scopes: NamedOwner[] = [];
  private pendingMark: Mark | undefined;
  private isClearingDue = false;

  get scope(): NamedOwner | undefined {
    return this.scopes.at(-1);
  }

  get mark(): Mark | undefined {
    return this.pendingMark;
  }

  announce(mark: Mark): void {
    this.pendingMark = mark;
    if (this.isClearingDue) return;
    // A mark holds its owner, so one that nothing takes must not outlast the task.
    this.isClearingDue = true;
    afterThisTask(this.clear);
  }

  /** The mark of the call at `site`, if that call has one. */
  takeMark(site: Site): Mark | undefined {
    const mark = this.pendingMark;
    if (!mark || !site.frame) return undefined;
    const isOwn = mark.isAt(site);
    // A dependency may make several subscriptions for one call of the user's.
    if (!isOwn || !site.record?.indirect) this.pendingMark = undefined;
    return isOwn ? mark : undefined;
  }

  private readonly clear = (): void => {
    this.isClearingDue = false;
    this.pendingMark = undefined;
  };
}
