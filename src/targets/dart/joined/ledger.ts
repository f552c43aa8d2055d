import { DART_DROPPED } from '../../../../instrumentation/catalogue/dart-runtime';
import { DISPOSABLE } from '../../../../instrumentation/catalogue/lifetimes';
import { clipName } from '../../../../instrumentation/protocol/clip';
import type {
  Batch,
  BufferReading,
  ErrorRecord,
  OwnerRecord,
  StreamRecord,
  SubscriptionRecord,
  Tally,
} from '../../../../instrumentation/protocol/telemetry';
import { getOrAdd } from '../../../groups';
import type { ErrorSighting } from './errors';
import type { OwnerSighting, Sightings, SourceSighting, SubscriptionSighting } from './sightings';
import type { Clue, Sites } from './sites';
import type { Ids } from './snapshot';

interface Entry {
  readonly id: number;
  readonly madeAt: number;
  tally: Tally;
  site: number;
  owner: OwnerRecord | undefined;
  /** Its source and its operators. */
  readonly way: readonly string[];
  /** Only a walk of the heap finds it, so only the next walk can show that it has ended. */
  isFromHeap: boolean;
}

/** Turns each look at an isolate into the telemetry of what has changed. */
export class Ledger {
  /** The identities of the owners that a check has found to be held by nothing else. */
  readonly dropped = new Set<number>();
  private readonly entries = new Map<string, Entry>();
  private readonly sourceIds = new Map<number, number>();
  private readonly tallies = new Map<string, Tally>();
  private readonly sent = new Map<number, string>();
  private lastId = 0;

  constructor(private readonly sites: Sites) {}

  get ids(): Ids {
    return { subscriptions: this.entries, sources: this.sourceIds };
  }

  errorRecord({ error, subscription, way }: ErrorSighting, time: number): ErrorRecord {
    const entry = this.entries.get(String(subscription));
    const isFromHandler = way === 'from-handler';
    const names = isFromHandler ? [] : (entry?.way ?? []);
    const stages = names.map((name) => ({ name: clipName(name), site: 0 }));
    return { time, api: 'dart', site: entry?.site ?? 0, chain: [error], stages, isFromHandler };
  }

  /** With `isWalk`, the look has had a walk of the heap to go by. */
  batch(found: Sightings, time: number, isWalk: boolean): Batch {
    // Where a source was come to twice, the sighting that shows it abandoned speaks.
    const sources = found.sources.toSorted((a, b) => Number(!b.abandoned) - Number(!a.abandoned));
    const distinct = new Map(sources.map((source) => [source.identity, source]));
    const streams = [...distinct.values()].map((source) => this.streamRecord(source));
    const subscriptions = found.subscriptions.map((each) => this.subscriptionRecord(each, time));
    const keys = new Set(found.subscriptions.map(({ key }) => key));
    const ended: Batch['ended'] = [];
    for (const [key, { id, tally, madeAt, owner, isFromHeap }] of this.entries) {
      // One whose owner has ended must be seen again, or it could be blamed after it has gone.
      const mayBeMissed = found.isCut && !owner;
      if (keys.has(key) || mayBeMissed || (isFromHeap && !isWalk)) continue;
      this.entries.delete(key);
      this.sent.delete(id);
      tally.cancelled++;
      tally.longestLife = Math.max(tally.longestLife, time - madeAt);
      ended.push([id, 'cancelled', time]);
    }
    return {
      type: 'batch',
      time,
      sites: this.sites.takeUnsent(),
      streams: streams.filter((record) => this.hasChanged(record)),
      subscriptions: subscriptions.filter((record) => this.hasChanged(record)),
      tallies: [...this.tallies.values()].map((tally) => ({ ...tally })),
      ended,
      collected: this.takeLostSources(found),
    };
  }

  /** A source that a look no longer finds is dropped, unless a subscription on it may be kept. */
  private takeLostSources({ sources, isCut }: Sightings): number[] {
    if (isCut || [...this.entries.values()].some(({ isFromHeap }) => isFromHeap)) return [];
    const identities = new Set(sources.map(({ identity }) => identity));
    const lost = [...this.sourceIds].filter(([identity]) => !identities.has(identity));
    for (const [identity, id] of lost) {
      this.sourceIds.delete(identity);
      this.sent.delete(id);
    }
    return lost.map(([, id]) => id);
  }

  private nextId(): number {
    this.lastId++;
    return this.lastId;
  }

  private hasChanged(record: { id: number }): boolean {
    const json = JSON.stringify(record);
    if (this.sent.get(record.id) === json) return false;
    this.sent.set(record.id, json);
    return true;
  }

  private siteOf(clue: Clue | undefined): number | undefined {
    return clue && this.sites.idOf(clue);
  }

  private sourceIdOf({ identity }: SourceSighting): number {
    return getOrAdd(this.sourceIds, identity, () => this.nextId());
  }

  private streamRecord(source: SourceSighting): StreamRecord {
    const { api, type, label, isPermanent, isTimer, unheard = 0, abandoned, closedAt } = source;
    return {
      id: this.sourceIdOf(source),
      api,
      type: clipName(type),
      label: label && clipName(label),
      site: 0,
      permanent: isPermanent,
      timer: isTimer,
      events: source.events,
      resource: source.hasCleanUp,
      closed: closedAt !== undefined,
      closeSite: this.siteOf(closedAt),
      abandoned: abandoned && { how: abandoned.how, site: this.siteOf(abandoned.clue) ?? 0 },
      buffer: bufferOf(source, unheard, 'no-listener'),
    };
  }

  private tallyOf(site: number, { source, method }: SubscriptionSighting): Tally {
    const counts = { listened: 0, cancelled: 0, done: 0, errored: 0, collected: 0, longestLife: 0 };
    return getOrAdd(this.tallies, `${site} ${method}`, () => ({
      site,
      api: source.api,
      method,
      ...counts,
    }));
  }

  /** What an earlier look has learnt of a subscription stays, where this one shows less. */
  private entryOf(sighting: SubscriptionSighting, time: number): Entry {
    const known = this.entries.get(sighting.key);
    const { clue, source } = sighting;
    const site = clue ? this.sites.idOf({ ...clue, source: source.label }) : (known?.site ?? 0);
    const tally = this.tallyOf(site, sighting);
    if (known) known.tally.listened--;
    tally.listened++;
    const entry = {
      id: known?.id ?? this.nextId(),
      madeAt: known?.madeAt ?? time,
      tally,
      site,
      owner: sighting.owner ? this.endedOwner(sighting.owner, known?.owner, time) : known?.owner,
      way: [source.type, ...sighting.stages],
      isFromHeap: !source.isPermanent,
    };
    this.entries.set(sighting.key, entry);
    return entry;
  }

  private subscriptionRecord(sighting: SubscriptionSighting, time: number): SubscriptionRecord {
    const { source, method, stages, isPaused, pending = 0, events, waits, feeds } = sighting;
    const { id, madeAt, site, owner } = this.entryOf(sighting, time);
    const buffer = bufferOf(source, pending, isPaused ? 'paused' : 'slow-consumer');
    return {
      id,
      api: source.api,
      method,
      site,
      madeAt,
      state: isPaused ? 'paused' : 'active',
      stateSite: this.siteOf(sighting.pausedAt),
      events,
      waits,
      feeds: feeds && this.sourceIdOf(feeds),
      inputs: [
        { stream: this.sourceIdOf(source), stages: stages.map((name) => ({ name, site: 0 })) },
      ],
      buffers: buffer && [buffer],
      owner,
    };
  }

  /** An owner is reported once it has ended, from when that was first seen. */
  private endedOwner(
    { identity, name, endedBy, unseenTeardown }: OwnerSighting,
    known: OwnerRecord | undefined,
    time: number,
  ): OwnerRecord | undefined {
    const method = this.dropped.has(identity) ? unseenTeardown?.method : endedBy;
    if (method === undefined) return undefined;
    const kind = endedBy === undefined ? DART_DROPPED.id : DISPOSABLE.id;
    const disposal = { time, method, site: 0 };
    return known ?? { id: identity, kind, name: clipName(name), disposal };
  }
}

function bufferOf(
  { type }: SourceSighting,
  depth: number,
  reason: BufferReading['reason'],
): BufferReading | undefined {
  return depth > 0 ? { name: clipName(type), site: 0, depth, reason } : undefined;
}
