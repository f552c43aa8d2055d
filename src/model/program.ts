import type {
  Ending,
  Exit,
  GapRecord,
  Marble,
  ProgramInfo,
  StreamRecord,
  SubscriptionRecord,
  Tally,
} from '../../instrumentation/protocol/telemetry';
import { recordBuffers, type BufferHistory } from './buffer';
import { Descriptions, type Api, type LifetimeKind } from './descriptions';
import type { ResolvedSite, ResolvedBatch, ResolvedError } from './events';

/** Events this soon after a disposal are taken to be part of the teardown. */
const TEARDOWN_MS = 300;
/** Different errors that are kept. Repeats of one are only counted. */
const MAX_ERRORS = 200;
/** Garbage that was still waiting, kept as evidence. */
const MAX_LOST = 1000;

/** The timeline keeps this many ended subscriptions, this many pauses and resumes of each, and this many marbles. */
export const HISTORY = { lifelines: 2000, changes: 40, marbles: 300, marks: 20 } as const;

/** Subscriptions that differ only in their ids and counts. Views work each shape out once. */
export interface Shape {
  readonly key: string;
  readonly record: SubscriptionRecord;
  readonly members: Set<SubscriptionState>;
}

export interface StreamState {
  record: StreamRecord;
  readonly buffers: BufferHistory[];
  lastEventAt: number | undefined;
  /** When its consumers were first seen to be gone, and its count of events then. */
  abandonment: { readonly time: number; readonly events: number } | undefined;
  isCollected: boolean;
}

export interface SubscriptionState {
  record: SubscriptionRecord;
  readonly buffers: BufferHistory[];
  shape: Shape;
  /** When it was paused, resumed or cancelled. */
  changes: [time: number, state: SubscriptionRecord['state']][] | undefined;
  stateSince: number;
  lastEventAt: number | undefined;
  /** Its count of events when its owner's teardown had had time to finish. */
  eventsAfterTeardown: number | undefined;
}

/** The last subscription that ended at a site. It keeps that site's shape in the graph. */
export interface Past {
  readonly subscription: SubscriptionState;
  readonly ending: Ending;
  readonly time: number;
  readonly streams: ReadonlyMap<number, StreamState>;
}

export interface ErrorState {
  readonly error: ResolvedError;
  count: number;
}

/** One process, worker or page: its telemetry folded into its present state. */
export class Program {
  /** The program's own clock, at its last batch. */
  time = 0;
  exit: Exit | undefined;
  isConnected = true;
  dropped = 0;
  readonly sites = new Map<number, ResolvedSite>();
  readonly streams = new Map<number, StreamState>();
  readonly subscriptions = new Map<number, SubscriptionState>();
  readonly tallies = new Map<string, Tally>();
  readonly past = new Map<string, Past>();
  readonly errors = new Map<string, ErrorState>();
  readonly gaps = new Map<string, GapRecord>();
  /** Collected while a promise depended on them, or while paused. Nothing can end that wait now. */
  readonly lostSubscriptions: Past[] = [];
  readonly lostStreams: StreamState[] = [];
  readonly shapes = new Map<string, Shape>();
  /** Those that have, or have had, a buffer. */
  readonly holders = new Set<StreamState | SubscriptionState>();
  /** These three are oldest first. */
  readonly lifelines: Past[] = [];
  readonly marbles: Marble[] = [];
  marks: number[] = [];
  private readonly descriptions = new Descriptions();

  constructor(
    readonly id: number,
    readonly info: ProgramInfo,
  ) {}

  get isRunning(): boolean {
    return this.isConnected && !this.exit;
  }

  apiOf(id: string): Api {
    return this.descriptions.apiOf(id);
  }

  lifetimeKindOf(id: string): LifetimeKind {
    return this.descriptions.lifetimeKindOf(id);
  }

  /** There is none for a call that was not sampled, or that has no frame in the user's source. */
  siteOf(id: number | undefined): ResolvedSite | undefined {
    return id === undefined ? undefined : this.sites.get(id);
  }

  apply(batch: ResolvedBatch): void {
    this.time = Math.max(this.time, batch.time);
    this.dropped = batch.dropped ?? this.dropped;
    this.exit ??= batch.exit;
    this.descriptions.add(batch);
    for (const site of batch.sites ?? []) this.sites.set(site.id, site);
    for (const [id, ending, time] of batch.ended ?? []) this.endSubscription(id, ending, time);
    for (const tally of batch.tallies ?? []) this.tallies.set(lineOf(tally), tally);
    for (const record of batch.streams ?? []) this.updateStream(record);
    for (const record of batch.subscriptions ?? []) this.updateSubscription(record);
    for (const id of batch.collected ?? []) this.collectStream(id);
    for (const error of batch.errors ?? []) this.addError(error);
    for (const gap of batch.gaps ?? []) {
      if (gap.message) this.gaps.set(gap.key, gap);
      else this.gaps.delete(gap.key);
    }
    for (const marble of batch.marbles ?? []) this.marbles.push(marble);
    keepLast(this.marbles, HISTORY.marbles);
    keepLast(this.lifelines, HISTORY.lifelines);
  }

  mark(time: number | undefined): void {
    this.marks =
      time === undefined ? [] : [...this.marks, time].sort((a, b) => a - b).slice(-HISTORY.marks);
  }

  private shapeOf(record: SubscriptionRecord): Shape {
    const key = shapeKey(record, (stream) => stream);
    return (
      this.shapes.get(key) ??
      (this.shapes.set(key, { key, record, members: new Set() }).get(key) as Shape)
    );
  }

  private leaveShape(state: SubscriptionState): void {
    if (state.shape.members.delete(state) && state.shape.members.size === 0)
      this.shapes.delete(state.shape.key);
  }

  private updateStream(record: StreamRecord): void {
    let state = this.streams.get(record.id);
    if (!state)
      this.streams.set(
        record.id,
        (state = {
          record,
          buffers: [],
          lastEventAt: undefined,
          abandonment: undefined,
          isCollected: false,
        }),
      );
    if ((record.events ?? 0) > (state.record === record ? 0 : (state.record.events ?? 0)))
      state.lastEventAt = this.time;
    state.record = record;
    state.abandonment =
      record.abandoned && (state.abandonment ?? { time: this.time, events: record.events ?? 0 });
    recordBuffers(state.buffers, record.buffer ? [record.buffer] : [], this.time);
    if (record.buffer) this.holders.add(state);
  }

  private updateSubscription(record: SubscriptionRecord): void {
    let state = this.subscriptions.get(record.id);
    const shape = this.shapeOf(record);
    if (!state)
      this.subscriptions.set(
        record.id,
        (state = {
          record,
          shape,
          buffers: [],
          changes: undefined,
          stateSince: this.time,
          lastEventAt: undefined,
          eventsAfterTeardown: undefined,
        }),
      );
    if (state.shape !== shape) this.leaveShape(state);
    (state.shape = shape).members.add(state);
    // Equal inputs are kept once, which halves the memory of a crowd.
    record.inputs = shape.record.inputs;
    if (record.state !== (state.changes?.at(-1)?.[1] ?? 'active'))
      keepLast(
        (state.changes = [...(state.changes ?? []), [this.time, record.state]]),
        HISTORY.changes,
      );
    if (record.buffers) this.holders.add(state);
    const hasNewEvents =
      (record.events ?? 0) > (state.record === record ? 0 : (state.record.events ?? 0));
    if (hasNewEvents) state.lastEventAt = this.time;
    if (hasNewEvents || record.state !== state.record.state) state.stateSince = this.time;
    state.record = record;
    const disposal = record.owner?.disposal;
    if (
      disposal &&
      (state.eventsAfterTeardown === undefined || this.time <= disposal.time + TEARDOWN_MS)
    )
      state.eventsAfterTeardown = record.events ?? 0;
    if (record.buffers || state.buffers.length > 0)
      recordBuffers(state.buffers, record.buffers ?? [], this.time);
  }

  private endSubscription(id: number, ending: Ending, time: number): void {
    const subscription = this.subscriptions.get(id);
    if (!subscription) return;
    this.subscriptions.delete(id);
    this.holders.delete(subscription);
    this.leaveShape(subscription);
    const { record } = subscription;
    for (const buffer of subscription.buffers)
      if (ending !== 'collected') buffer.record(this.time, 0);
    const streams = new Map<number, StreamState>();
    for (const { stream } of record.inputs)
      if (this.streams.has(stream)) streams.set(stream, this.streams.get(stream) as StreamState);
    const past = { subscription, ending, time, streams };
    this.lifelines.push(past);
    this.past.set(lineOf(record), past);
    if (
      ending === 'collected' &&
      (record.waits || record.state !== 'active') &&
      this.lostSubscriptions.length < MAX_LOST
    )
      this.lostSubscriptions.push(past);
  }

  private collectStream(id: number): void {
    const state = this.streams.get(id);
    if (!state) return;
    this.streams.delete(id);
    this.holders.delete(state);
    state.isCollected = true;
    const { closeSite, abandoned } = state.record;
    if (
      (closeSite !== undefined || abandoned?.how === 'unpiped' || abandoned?.how === 'unread') &&
      this.lostStreams.length < MAX_LOST
    )
      this.lostStreams.push(state);
  }

  private addError(error: ResolvedError): void {
    const [first] = error.chain;
    const key = [error.site, first?.type, first?.message].join('\n');
    const known = this.errors.get(key);
    if (known) known.count++;
    else if (this.errors.size < MAX_ERRORS) this.errors.set(key, { error, count: 1 });
  }
}

function keepLast(list: unknown[], count: number): void {
  list.splice(0, Math.max(0, list.length - count));
}

/** The same for subscriptions that take the same way, where `nameOf` says which streams count as one. */
export function shapeKey(
  record: SubscriptionRecord,
  nameOf: (stream: number | undefined) => string | number | undefined,
): string {
  let key = `${record.site} ${record.method} ${record.topic} ${record.label} ${nameOf(record.feeds)} ${nameOf(record.into)}`;
  for (const { stream, stages } of record.inputs) {
    key += `\n${nameOf(stream)}`;
    for (const { name, site } of stages) key += ` ${name} ${site}`;
  }
  return key;
}

export function lineOf({ site, api, method }: Pick<Tally, 'site' | 'api' | 'method'>): string {
  return `${site} ${api} ${method}`;
}

export function pendingOf({ buffers }: { buffers: readonly BufferHistory[] }): number {
  let pending = 0;
  for (const { depth, reading } of buffers)
    if (!reading.unit && reading.reason !== 'inner-subscriptions') pending += depth;
  return pending;
}
