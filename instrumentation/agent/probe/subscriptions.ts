import type { ApiDescription } from '../../catalogue/entries';
import { clipName } from '../../protocol/clip';
import type { Ending, SubscriptionRecord, Tally } from '../../protocol/telemetry';
import type { Indexed } from '../../library/hook';
import type { Inspection } from './inspection';
import type { Lifetime } from './lifetimes';
import type { Outbox } from './outbox';

import { Rounds } from './rounds';
import { NO_SITE, type Site } from './sites';
import { afterThisTask, weakRef } from './weak';

export type Reading = Pick<
  SubscriptionRecord,
  'state' | 'events' | 'inputs' | 'buffers' | 'topic' | 'feeds' | 'into' | 'clue'
>;

/** How an adapter reads its library's subscriptions. */
export interface SubscriptionReader<T> {
  readonly api: ApiDescription;
  read(target: T, tracked: Tracked): Reading;
  /** For a library that does not announce the end. */
  endingOf?(target: T): Ending | undefined;
  /** Its owner's teardown is beginning. Returns its count of events, which must be kept from now on. */
  orphaned(target: T): number;
  /** Whether the owner is itself the source, so that they die together. */
  isOwnSource?(target: T, owner: object): boolean;
  /** Its inputs are not known yet when it is first noted. */
  readonly connectsLater?: boolean;
  /** The values in each of its buffers. */
  contents?(target: T): Indexed[];
  /** These two go on until the returned function is called. `distance` counts stages from the listener. */
  trace?(target: T, onValue: (distance: number, stage: string, value: unknown) => void): () => void;
  onFill?(target: T, onFill: () => void): () => void;
}

/** What few subscriptions have. Kept apart, so that the others stay small. */
export interface Details {
  label?: string | undefined;
  waits?: SubscriptionRecord['waits'];
  stateSite?: number | undefined;
  /** The lifetimes that hold it, innermost first. */
  lifetimes?: Lifetime[];
  eventsAtDisposal?: number | undefined;
}

/** The sum of all subscriptions that were made at one site by one method. */
interface Line {
  readonly site: Site;
  readonly tally: Tally;
  readonly reader: SubscriptionReader<never>;
  readonly table: Subscriptions;
  isChanged: boolean;
  /** The last flush in which one of its subscriptions got a record. */
  listedIn: number;
}

/** The probe's note of one subscription. It gets an id, and a record, only if it lives until the next flush. */
export class Tracked {
  id = 0;
  digest = 0;
  isEnded = false;
  /** Weak from the end of the task that made it. Until then a `WeakRef` would hold it too, at a higher price. */
  weak: WeakRef<object> | undefined = undefined;
  extra: Details | undefined = undefined;

  constructor(
    readonly line: Line,
    public strong: object | undefined,
    readonly madeAt: number,
    readonly isGuessed: boolean,
  ) {}

  get site(): Site {
    return this.line.site;
  }

  /** For a finding that rests on this one subscription. */
  get certainSite(): Site {
    return this.isGuessed ? NO_SITE : this.line.site;
  }

  get reader(): SubscriptionReader<never> {
    return this.line.reader;
  }

  get target(): object | undefined {
    return this.strong ?? this.weak?.deref();
  }

  get owner(): Lifetime | undefined {
    const lifetimes = this.extra?.lifetimes;
    return lifetimes?.find(({ record }) => record.disposal) ?? lifetimes?.[0];
  }

  get details(): Details {
    return (this.extra ??= {});
  }

  /** Has it read again at the next flush, ahead of its turn. */
  touch(): void {
    if (this.id !== 0 && !this.isEnded) this.line.table.urgent.add(this);
  }

  end(how: Ending): void {
    if (!this.isEnded) this.line.table.end(this, how);
  }
}

/** A loop that never yields must not grow the list of young subscriptions without bound. */
const COMPACT_EVERY = 512;

/**
 * A collector takes some tens of thousands of records a second. Past this credit, each line still lists one new
 * subscription in each flush, and the others are counted in its tally until their turn comes.
 */
const FULL_CREDIT = 30_000;
const CREDIT_PER_FLUSH = 500;

/** All live subscriptions. */
export class Subscriptions {
  readonly urgent = new Set<Tracked>();
  private readonly old = new Rounds<Tracked>();
  private young: Tracked[] = [];
  /** The young ones before this index have been through `settle`. */
  private settled = 0;
  private isSettleDue = false;
  private compactAt = COMPACT_EVERY;
  private readonly lines = new Map<Site, Line[]>();
  private changedLines: Line[] = [];
  private lastId = 0;
  private flushes = 0;
  private credit = FULL_CREDIT;
  private readonly crowded = new Set<Line>();

  constructor(
    private readonly outbox: Outbox,
    private readonly now: () => number,
    private readonly inspection: Inspection,
  ) {}

  get isEmpty(): boolean {
    return this.old.items.size === 0 && this.young.length === 0;
  }

  add<T extends object>(
    target: T,
    reader: SubscriptionReader<T>,
    method: string,
    site: Site,
    isGuessed: boolean,
    time: number,
  ): Tracked {
    if (this.young.length >= this.compactAt) this.compact();
    const line = this.lineOf(site, reader, method);
    line.tally.listened++;
    this.markChanged(line);
    const tracked = new Tracked(line, target, time, isGuessed);
    this.young.push(tracked);
    if (!this.isSettleDue) afterThisTask(this.settle);
    this.isSettleDue = true;
    return tracked;
  }

  end(tracked: Tracked, how: Ending): void {
    const { line } = tracked;
    if (this.inspection.armed && (how === 'cancelled' || how === 'errored'))
      this.inspection.notice(how === 'errored' ? 'error' : 'cancel', tracked);
    tracked.isEnded = true;
    tracked.strong = tracked.weak = undefined;
    for (const lifetime of tracked.extra?.lifetimes ?? []) lifetime.subscriptions.delete(tracked);
    line.tally[how]++;
    this.markChanged(line);
    if (tracked.id === 0) return;
    const time = this.now();
    if (how !== 'collected')
      line.tally.longestLife = Math.max(line.tally.longestLife, Math.round(time - tracked.madeAt));
    this.old.items.delete(tracked);
    this.urgent.delete(tracked);
    this.outbox.add('ended', [tracked.id, how, Math.round(time)]);
  }

  /** Bounds the young ones while no flush takes them. */
  forgetEnded(): void {
    this.young = this.young.filter((tracked) => this.liveTarget(tracked));
    this.settled = 0;
  }

  /** Those that are live, or whose end has not been noticed yet. */
  recent(): Tracked[] {
    return [...this.old.items, ...this.young].filter(({ isEnded }) => !isEnded);
  }

  find(id: number): Tracked | undefined {
    return id === 0 ? undefined : this.live().find((tracked) => tracked.id === id);
  }

  live(): Tracked[] {
    return this.recent().filter((tracked) => this.liveTarget(tracked));
  }

  /** Reports new and urgent subscriptions, and then others in turn until `deadline`. */
  flush(deadline: number): void {
    const urgent = [...this.urgent];
    const { young } = this;
    this.urgent.clear();
    this.young = [];
    this.settled = 0;

    for (const tracked of urgent) this.report(tracked);
    const listed = this.choose(young, deadline === Infinity);
    for (const tracked of listed) {
      tracked.id = ++this.lastId;
      this.old.items.add(tracked);
      this.report(tracked);
    }
    // Visiting at least as many as were added keeps the collected ones from piling up.
    this.old.visit((tracked, visited) => {
      const hasTime = this.now() < deadline;
      if (hasTime) this.report(tracked);
      else this.liveTarget(tracked);
      return hasTime || visited < listed.length * 2;
    });

    for (const line of this.changedLines.splice(0)) {
      line.isChanged = false;
      this.outbox.add('tallies', line.tally);
    }
  }

  recordOf(tracked: Tracked, target: object): SubscriptionRecord {
    const {
      line: { tally },
      extra,
    } = tracked;
    return {
      id: tracked.id,
      api: tally.api,
      method: tally.method,
      label: extra?.label === undefined ? undefined : clipName(String(extra.label)),
      site: tally.site,
      guessed: tracked.isGuessed || undefined,
      madeAt: Math.round(tracked.madeAt),
      stateSite: extra?.stateSite,
      waits: extra?.waits,
      owner: tracked.owner?.record,
      eventsAtDisposal: extra?.eventsAtDisposal,
      ...tracked.reader.read(target as never, tracked),
    };
  }

  /** The young ones that get a record now. The newest go first, so that growth shows at once. The others stay young. */
  private choose(young: Tracked[], takesAll: boolean): Tracked[] {
    const [chosen, left]: [Tracked[], Tracked[]] = [[], []];
    this.flushes++;
    this.credit = Math.min(FULL_CREDIT, Math.max(0, this.credit) + CREDIT_PER_FLUSH);
    for (const line of this.crowded) {
      line.tally.unlisted = undefined;
      this.markChanged(line);
    }
    this.crowded.clear();
    for (let at = young.length - 1; at >= 0; at--) {
      const tracked = young[at] as Tracked;
      const target = this.liveTarget(tracked);
      if (!target) continue;
      const { line } = tracked;
      this.weaken(tracked, target);
      // One with an owner or a wait may be a finding by itself.
      if (takesAll || tracked.extra || line.listedIn !== this.flushes || this.credit-- > 0) {
        line.listedIn = this.flushes;
        chosen.push(tracked);
      } else {
        if (line.tally.unlisted === undefined) this.markChanged(line);
        this.crowded.add(line);
        line.tally.unlisted = (line.tally.unlisted ?? 0) + 1;
        left.push(tracked);
      }
    }
    this.young = left.reverse().concat(this.young);
    this.settled = left.length;
    this.compactAt = left.length * 2 + COMPACT_EVERY;
    return chosen.reverse();
  }

  private report(tracked: Tracked): void {
    const target = this.liveTarget(tracked);
    if (!target) return;
    const record = this.recordOf(tracked, target);
    const isChanged = this.outbox.addIfChanged('subscriptions', record, tracked);
    if (isChanged && (record.buffers || record.owner?.disposal)) tracked.touch();
  }

  private liveTarget(tracked: Tracked): object | undefined {
    if (tracked.isEnded) return undefined;
    const { target } = tracked;
    const ending = target ? tracked.reader.endingOf?.(target as never) : 'collected';
    if (!ending) return target;
    this.end(tracked, ending);
    return undefined;
  }

  private weaken(tracked: Tracked, target: object): void {
    if (tracked.weak) return;
    tracked.weak = weakRef(target);
    tracked.strong = undefined;
  }

  private readonly settle = (): void => {
    this.isSettleDue = false;
    this.compact();
    for (; this.settled < this.young.length; this.settled++) {
      const tracked = this.young[this.settled] as Tracked;
      // A stalled wait is garbage, so it is held until it has been reported once.
      if (tracked.strong && !tracked.extra?.waits) this.weaken(tracked, tracked.strong);
    }
  };

  private compact(): void {
    const { young } = this;
    let kept = this.settled;
    for (let at = kept; at < young.length; at++) {
      const tracked = young[at] as Tracked;
      if (this.liveTarget(tracked)) young[kept++] = tracked;
    }
    young.length = kept;
    this.compactAt = kept * 2 + COMPACT_EVERY;
  }

  private lineOf(site: Site, reader: SubscriptionReader<never>, method: string): Line {
    let lines = this.lines.get(site);
    if (!lines) this.lines.set(site, (lines = []));
    for (const line of lines)
      if (line.reader === reader && line.tally.method === method) return line;
    const tally: Tally = {
      site: site.id,
      api: this.outbox.idOfApi(reader.api),
      method,
      listened: 0,
      cancelled: 0,
      done: 0,
      errored: 0,
      collected: 0,
      longestLife: 0,
    };
    const line: Line = { site, tally, reader, table: this, isChanged: false, listedIn: 0 };
    lines.push(line);
    return line;
  }

  private markChanged(line: Line): void {
    if (!line.isChanged) this.changedLines.push(line);
    line.isChanged = true;
  }
}
