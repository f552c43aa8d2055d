import { DART_STREAMS } from '../../../../instrumentation/catalogue/dart-async';
import { describeApi, describeLifetime } from '../../../../instrumentation/catalogue/descriptions';
import type { LifetimeEntry } from '../../../../instrumentation/catalogue/entries';
import { clipName } from '../../../../instrumentation/protocol/clip';
import { LIMITS } from '../../../../instrumentation/protocol/constants';
import type {
  Batch,
  BufferReading,
  Ending,
  ErrorRecord,
  OwnerRecord,
  Stage,
  StreamRecord,
  SubscriptionRecord,
  Tally,
} from '../../../../instrumentation/protocol/telemetry';
import type { ControllerRow, Rows, SubscriptionRow } from './reader';

/** What stacks and handlers have shown of a subscription. */
export interface SubscriptionFacts {
  row?: SubscriptionRow;
  madeAt: number;
  site?: number | undefined;
  method?: string;
  waits?: SubscriptionRecord['waits'];
  stateSite?: number | undefined;
  feeds?: number;
  owner?: OwnerRecord;
  /** The count that it was added to. */
  tally?: Tally;
}

export interface ControllerFacts {
  row?: ControllerRow;
  site?: number | undefined;
  /** The function of the SDK that made it, such as `periodic`. */
  maker?: string | undefined;
  closeSite?: number | undefined;
  fillSite?: number | undefined;
  wasListened?: boolean;
  /** Adds that were seen after its listener had gone. */
  wasted?: number;
}

/** Gets the ids of the two objects that it was noted with. */
export type Note = (first: number, second: number) => void;

const stageOf = (kind: string): Stage => ({
  name: clipName(
    kind.replace(
      /^_(\w)(\w*)Stream$/,
      (_, initial: string, rest: string) => initial.toLowerCase() + rest,
    ),
  ),
  site: 0,
});

/** One isolate's subscriptions and controllers. It turns the reader's rows into telemetry. */
export class Ledger {
  readonly subscriptions = new Map<number, SubscriptionFacts>();
  readonly controllers = new Map<number, ControllerFacts>();
  readonly owners = new Map<number, OwnerRecord>();
  private readonly tallies = new Map<string, Tally>();
  private readonly notes = new Map<number, Note>();
  private readonly sent = new Map<number | string, string>();
  private readonly changed = new Set<number>();
  private readonly lifetimes = new Set<LifetimeEntry>();
  private lastNote = 0;
  private ended: NonNullable<Batch['ended']> = [];
  private collected: number[] = [];
  private errors: ErrorRecord[] = [];

  constructor(readonly now: () => number) {}

  /** Returns the number to pass to the reader with the objects. */
  expect(note: Note): number {
    this.notes.set(++this.lastNote, note);
    return this.lastNote;
  }

  subscription(id: number): SubscriptionFacts {
    this.changed.add(id);
    return (
      this.subscriptions.get(id) ??
      (this.subscriptions.set(id, { madeAt: this.now() }).get(id) as SubscriptionFacts)
    );
  }

  controller(id: number): ControllerFacts {
    return this.controllers.get(id) ?? (this.controllers.set(id, {}).get(id) as ControllerFacts);
  }

  /**
   * A controller starts its feeder only for a listener, who may have gone before the first reading.
   */
  feed(subscription: number, controller: number): void {
    if (controller === 0) return;
    this.subscription(subscription).feeds = controller;
    this.controller(controller).wasListened = true;
  }

  own(subscription: number, id: number, lifetime: LifetimeEntry, name: string): void {
    this.lifetimes.add(lifetime);
    if (!this.owners.has(id)) this.owners.set(id, { id, kind: lifetime.id, name: clipName(name) });
    this.subscription(subscription).owner = this.owners.get(id) as OwnerRecord;
  }

  disposed(id: number, disposal: NonNullable<OwnerRecord['disposal']>): void {
    const owner = this.owners.get(id);
    if (!owner) return;
    owner.disposal = disposal;
    for (const [subscription, facts] of this.subscriptions)
      if (facts.owner === owner) this.changed.add(subscription);
  }

  uncaught(
    subscription: number,
    error: Pick<ErrorRecord, 'time' | 'chain' | 'isFromHandler'>,
  ): void {
    const { site = 0, row } = this.subscriptions.get(subscription) ?? {};
    const source = this.controllers.get(row?.[2] ?? 0);
    const stages =
      error.isFromHandler || !row
        ? []
        : [
            ...(source ? [{ name: typeOf(source), site: source.site ?? 0 }] : []),
            ...row[3].map(stageOf),
          ];
    this.errors.push({
      ...error,
      api: DART_STREAMS.id,
      site,
      stages: stages.slice(-LIMITS.stages),
    });
  }

  /** Returns the ids that are gone, for `settle`. */
  apply([subscriptions, controllers, gone, notes]: Rows): number[] {
    for (const row of controllers) this.controller(row[0]).row = row;
    for (const row of subscriptions) {
      this.subscription(row[0]).row = row;
      if (row[2] !== 0) this.controller(row[2]).wasListened = true;
    }
    for (const [number, first, second] of notes) {
      if (first !== 0) this.notes.get(number)?.(first, second);
      this.notes.delete(number);
    }
    return gone;
  }

  private changedSubscriptions(): SubscriptionRecord[] {
    const subscriptions: SubscriptionRecord[] = [];
    for (const id of this.changed) {
      const facts = this.subscriptions.get(id);
      const phase = facts?.row?.[1];
      if (!facts || !phase) continue;
      const record = this.subscriptionRecord(id, facts);
      facts.tally ??= this.count(record);
      if (phase === 'done' || phase === 'cancelled') this.end(id, facts, phase);
      else if (this.isNew(id, record)) subscriptions.push(record);
    }
    this.changed.clear();
    return subscriptions;
  }

  /** What has changed since the last batch. */
  batch(gone: number[]): Omit<Batch, 'type' | 'time'> {
    const subscriptions = this.changedSubscriptions();
    for (const id of gone) {
      const facts = this.subscriptions.get(id);
      if (facts) this.end(id, facts, 'collected');
      if (this.controllers.delete(id) && this.sent.delete(id)) this.collected.push(id);
    }

    const live = [...this.subscriptions.values()];
    const owned = new Set(live.map(({ owner }) => owner?.id));
    for (const id of this.owners.keys()) if (!owned.has(id)) this.owners.delete(id);
    const feeders = new Map(
      live.flatMap((facts) => (facts.feeds ? [[facts.feeds, facts] as const] : [])),
    );
    const streams = [...this.controllers]
      .flatMap(([id, facts]) => streamRecord(id, facts, feeders.get(id)) ?? [])
      .filter((record) => this.isNew(record.id, record));
    const tallies = [...this.tallies]
      .filter(([key, tally]) => this.isNew(key, tally))
      .map(([, tally]) => ({ ...tally }));
    const apis = [describeApi(DART_STREAMS)];
    const lifetimeKinds = [...this.lifetimes].map(describeLifetime);
    return {
      apis: apis.filter((each) => this.isNew(`api ${each.id}`, each)),
      lifetimeKinds: lifetimeKinds.filter((each) => this.isNew(`lifetime ${each.id}`, each)),
      subscriptions,
      streams,
      tallies,
      ended: this.ended.splice(0),
      collected: this.collected.splice(0),
      errors: this.errors.splice(0),
    };
  }

  private isNew(key: number | string, record: object): boolean {
    const json = JSON.stringify(record);
    if (json === this.sent.get(key)) return false;
    this.sent.set(key, json);
    return true;
  }

  private count({ site, method }: SubscriptionRecord): Tally {
    const key = `${site} ${method}`;
    const tally = this.tallies.get(key) ?? {
      site,
      api: DART_STREAMS.id,
      method,
      listened: 0,
      cancelled: 0,
      done: 0,
      errored: 0,
      collected: 0,
      longestLife: 0,
    };
    tally.listened++;
    this.tallies.set(key, tally);
    return tally;
  }

  private end(id: number, { tally, madeAt }: SubscriptionFacts, ending: Ending): void {
    this.subscriptions.delete(id);
    if (tally) tally[ending]++;
    if (!this.sent.delete(id) || !tally) return;
    tally.longestLife = Math.max(tally.longestLife, this.now() - madeAt);
    this.ended.push([id, ending, this.now()]);
  }

  private subscriptionRecord(
    id: number,
    { row, madeAt, site, method = 'listen', waits, stateSite, feeds, owner }: SubscriptionFacts,
  ): SubscriptionRecord {
    const [, phase, source, stages, pending, events] = row as SubscriptionRow;
    const [from, fed] = [source, feeds].map((controller) => this.controllers.get(controller ?? 0));
    // An operator's own subscription belongs to the line that applied the operator.
    const operator =
      site === undefined && fed
        ? { site: fed.site ?? 0, method: typeOf(fed) }
        : { site: site ?? 0, method };
    const isPausedByUser = phase === 'paused' && !waits && !fed;
    return {
      id,
      api: DART_STREAMS.id,
      ...operator,
      madeAt,
      waits,
      stateSite,
      feeds,
      state: phase === 'paused' || phase === 'cancelling' ? phase : 'active',
      events: events ?? undefined,
      eventsAtDisposal: eventsAtDisposal(owner),
      owner: owner && { ...owner },
      inputs: from ? [{ stream: source, stages: stages.slice(-LIMITS.stages).map(stageOf) }] : [],
      buffers: pending > 0 ? [queueOf(from, pending, isPausedByUser)] : undefined,
    };
  }
}

/** Events are counted only from an owner's disposal on. */
function eventsAtDisposal(owner: OwnerRecord | undefined): number | undefined {
  return owner?.disposal ? 0 : undefined;
}

function queueOf(
  from: ControllerFacts | undefined,
  depth: number,
  isPaused: boolean,
): BufferReading {
  return {
    name: from ? typeOf(from) : 'Stream',
    site: from?.site ?? 0,
    depth,
    fillSite: from?.fillSite,
    reason: isPaused ? 'paused' : 'slow-consumer',
  };
}

function typeOf({ row, maker }: ControllerFacts): string {
  const kind = row?.[1] ?? '';
  if (maker !== undefined) return clipName(maker);
  if (kind.startsWith('_AsBroadcast')) return 'asBroadcastStream';
  return kind.includes('Broadcast') ? 'StreamController.broadcast' : 'StreamController';
}

/** Its listeners have gone, and it was not closed. */
export function isUnheard({ row, wasListened }: ControllerFacts): boolean {
  if (!row) return false;
  const [, , isClosed, , hasListener, isCancelled] = row;
  return !isClosed && !hasListener && (isCancelled || wasListened === true);
}

function abandonmentOf(facts: ControllerFacts, isFed: boolean): StreamRecord['abandoned'] {
  if (!isUnheard(facts)) return undefined;
  if (isFed) return { how: 'kept', site: facts.site ?? 0 };
  return facts.wasted ? { how: 'still-added', site: facts.fillSite ?? 0 } : undefined;
}

function streamRecord(
  id: number,
  facts: ControllerFacts,
  feeder: SubscriptionFacts | undefined,
): StreamRecord | undefined {
  const { row, site = 0, maker, closeSite, fillSite, wasted } = facts;
  if (!row) return undefined;
  const [, kind, isClosed, isComplete, , , , hasOnCancel, waiting] = row;
  const type = typeOf(facts);
  const isUsers = (maker ?? 'async*') === 'async*' && type !== 'asBroadcastStream';
  return {
    id,
    api: DART_STREAMS.id,
    type,
    site,
    closed: isClosed || undefined,
    events: feeder?.row?.[5] ?? wasted,
    multicast: kind.includes('Broadcast') || undefined,
    timer: maker === 'periodic' || undefined,
    resource: (hasOnCancel && isUsers) || undefined,
    abandoned: abandonmentOf(facts, feeder !== undefined),
    closeSite: isComplete ? undefined : closeSite,
    buffer:
      waiting > 0
        ? { name: type, site, depth: waiting, fillSite, reason: 'no-listener' }
        : undefined,
  };
}
