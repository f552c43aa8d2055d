import { TEARDOWN_MS } from '../../instrumentation/protocol/constants';
import type {
  Ending,
  Exit,
  GapRecord,
  Marble,
  ProgramInfo,
  StreamRecord,
  SubscriptionRecord,
  Tally,
  Trip,
} from '../../instrumentation/protocol/telemetry';
import { getOrAdd } from '../groups';
import { lineKey } from '../source/location';
import { recordBuffers, type BufferHistory } from './buffer';
import { Descriptions, type Api, type LifetimeKind } from './descriptions';
import type { ResolvedBatch, ResolvedError, ResolvedSite, Retained } from './events';
import { Evidence } from './evidence';
import { Sums } from './sums';

/** Different errors that are kept. Past this, one is counted with an earlier error of its line. */
const MAX_ERRORS = 200;
/** Garbage that is kept as evidence. Past this, only the first from each line is kept. */
const MAX_LOST = 1000;
/** Past this, a program's gaps are only counted. */
const MAX_GAPS = 100;
/** More round trips than this add no proof. */
const MAX_TRIPS = 10_000;

/** How much the timeline keeps. `changes` are the pauses and resumes of one subscription. */
export const HISTORY = { lifelines: 2000, changes: 40, marbles: 600, marks: 20 } as const;

/** Subscriptions that differ only in their ids and counts. Views work each shape out once. */
export interface Shape {
  readonly key: string;
  readonly record: SubscriptionRecord;
  readonly members: Set<SubscriptionState>;
  readonly sums: Sums;
}

export interface StreamState {
  record: StreamRecord;
  readonly buffers: BufferHistory[];
  lastEventAt: number | undefined;
  /** When its consumers were first seen to be gone, and its count of events then. */
  abandonment: { readonly time: number; readonly events: number } | undefined;
  isCollected: boolean;
  closedAt?: number | undefined;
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
  /** It was first seen before it let go of its inputs. */
  readonly hasWholeRoute: boolean;
  /** When one of its operators was first seen to be stuck. */
  stuckSince?: number | undefined;
}

/** The last subscription that ended at a site. It keeps that site's shape in the graph. */
export interface Past {
  readonly subscription: SubscriptionState;
  readonly ending: Ending;
  readonly time: number;
  readonly streams: ReadonlyMap<number, StreamState>;
}

/** A shape that subscriptions have left, with the sources that the program may since have forgotten. */
interface FormerShape {
  readonly shape: Shape;
  readonly streams: Past['streams'];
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
  /** Why the watch ended before the program did. */
  problem: string | undefined;
  dropped = 0;
  retained: Retained | undefined;
  /** The clients that are connected to its servers. */
  connections = 0;
  readonly sites = new Map<number, ResolvedSite>();
  readonly streams = new Map<number, StreamState>();
  readonly subscriptions = new Map<number, SubscriptionState>();
  readonly tallies = new Map<string, Tally>();
  readonly past = new Map<string, Past>();
  /** By line, the shape with the most inputs that a live subscription has had and left. */
  readonly widest = new Map<string, FormerShape>();
  readonly errors = new Map<string, ErrorState>();
  readonly gaps = new Map<string, GapRecord>();
  /** Gaps that came after `gaps` was full. */
  omittedGaps = 0;
  readonly shapes = new Map<string, Shape>();
  /** The streams and subscriptions that have, or have had, a buffer. */
  readonly holders = new Set<StreamState | SubscriptionState>();
  /** Lifelines, marbles and marks are oldest first. */
  readonly lifelines: Past[] = [];
  readonly marbles: Marble[] = [];
  omittedMarbles = 0;
  marks: number[] = [];
  /** The round trips of a page, oldest first. */
  readonly trips: Trip[] = [];
  private readonly notable = new Set<SubscriptionState>();
  private readonly descriptions = new Descriptions();
  private readonly collectedWaits = new Evidence<Past>(MAX_LOST);
  /** They ended, but not before an operator that had finished had held its source. */
  readonly endedStuck = new Evidence<Past>(MAX_LOST);
  private readonly collectedSources = new Evidence<StreamState>(MAX_LOST);
  private readonly firstErrorOfLine = new Map<string, ErrorState>();

  constructor(
    readonly id: number,
    readonly info: ProgramInfo,
  ) {}

  get isRunning(): boolean {
    return this.isConnected && !this.exit;
  }

  /** Collected while a promise depended on them, or while paused. Nothing can end that wait now. */
  get lostSubscriptions(): readonly Past[] {
    return this.collectedWaits.items;
  }

  /** Collected while they were closing, or while they were open with no consumer. */
  get lostStreams(): readonly StreamState[] {
    return this.collectedSources.items;
  }

  /** The live ones that are `isNotable`, in the order of their ids. A check of those passes over a crowd. */
  notableSubscriptions(): SubscriptionState[] {
    return [...this.notable].sort((a, b) => a.record.id - b.record.id);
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
    this.connections = batch.connections ?? this.connections;
    this.exit ??= batch.exit;
    this.descriptions.add(batch);
    for (const site of batch.sites ?? []) this.sites.set(site.id, site);
    this.applyRecords(batch);
    if (batch.trip && this.trips.length < MAX_TRIPS) this.trips.push(batch.trip);
    for (const error of batch.errors ?? []) this.addError(error);
    for (const gap of batch.gaps ?? []) this.updateGap(gap);
    this.addMarbles(batch);
    keepLast(this.lifelines, HISTORY.lifelines);
  }

  /** Adds a checkpoint. With no time, it clears them all. */
  mark(time: number | undefined): void {
    if (time === undefined) {
      this.marks = [];
      return;
    }
    this.marks = [...this.marks, time].sort((a, b) => a - b).slice(-HISTORY.marks);
  }

  clearMarbles(): void {
    this.marbles.length = 0;
    this.omittedMarbles = 0;
  }

  private addMarbles({ marbles = [], omittedMarbles = [] }: ResolvedBatch): void {
    for (const marble of marbles) this.marbles.push(marble);
    for (const count of omittedMarbles) this.omittedMarbles += count;
    this.omittedMarbles += Math.max(0, this.marbles.length - HISTORY.marbles);
    keepLast(this.marbles, HISTORY.marbles);
  }

  private applyRecords(batch: ResolvedBatch): void {
    for (const [id, ending, time] of batch.ended ?? []) this.endSubscription(id, ending, time);
    for (const tally of batch.tallies ?? []) this.tallies.set(lineOf(tally), tally);
    for (const record of batch.streams ?? []) this.updateStream(record);
    for (const record of batch.subscriptions ?? []) this.updateSubscription(record);
    for (const id of batch.collected ?? []) this.collectStream(id);
  }

  private updateGap(gap: GapRecord): void {
    if (!gap.message) this.gaps.delete(gap.key);
    else if (this.gaps.has(gap.key) || this.gaps.size < MAX_GAPS) this.gaps.set(gap.key, gap);
    else this.omittedGaps++;
  }

  private shapeOf(record: SubscriptionRecord): Shape {
    const key = shapeKey(record, (stream) => stream);
    return getOrAdd(this.shapes, key, () => ({
      key,
      record,
      members: new Set(),
      sums: new Sums(),
    }));
  }

  private leaveShape(state: SubscriptionState): void {
    const { members, key } = state.shape;
    if (members.delete(state) && members.size === 0) this.shapes.delete(key);
  }

  private noteWidest(shape: Shape): void {
    const { record } = shape;
    const known = this.widest.get(lineOf(record))?.shape.record.inputs.length ?? 0;
    if (record.inputs.length < known) return;
    this.widest.set(lineOf(record), { shape, streams: this.inputsOf(record) });
  }

  private inputsOf({ inputs }: SubscriptionRecord): Past['streams'] {
    const streams = new Map<number, StreamState>();
    for (const input of inputs) {
      const stream = this.streams.get(input.stream);
      if (stream) streams.set(input.stream, stream);
    }
    return streams;
  }

  private updateStream(record: StreamRecord): void {
    const eventsBefore = this.streams.get(record.id)?.record.events ?? 0;
    const events = record.events ?? 0;
    const state = getOrAdd(this.streams, record.id, () => ({
      record,
      buffers: [],
      lastEventAt: undefined,
      abandonment: undefined,
      isCollected: false,
    }));
    state.record = record;
    if (record.closed) state.closedAt ??= this.time;
    if (events > eventsBefore) state.lastEventAt = this.time;
    if (record.abandoned) state.abandonment ??= { time: this.time, events };
    else state.abandonment = undefined;
    recordBuffers(state.buffers, record.buffer ? [record.buffer] : [], this.time);
    if (record.buffer) this.holders.add(state);
  }

  private updateSubscription(record: SubscriptionRecord): void {
    const before = this.subscriptions.get(record.id)?.record;
    // One that is cleaning up has let go of its inputs, and would seem to begin at its last operator.
    if (before && record.state === 'cancelling') record.inputs = before.inputs;
    const shape = this.shapeOf(record);
    const state = getOrAdd(this.subscriptions, record.id, () => ({
      record,
      shape,
      buffers: [],
      changes: undefined,
      stateSince: this.time,
      lastEventAt: undefined,
      eventsAfterTeardown: undefined,
      hasWholeRoute: record.state !== 'cancelling',
    }));
    if (before) state.shape.sums.remove(before);
    shape.sums.add(record);
    if (state.shape !== shape) {
      this.noteWidest(state.shape);
      this.leaveShape(state);
    }
    state.shape = shape;
    shape.members.add(state);
    // Equal inputs are kept once, which halves the memory of a crowd.
    record.inputs = shape.record.inputs;
    state.record = record;
    if (isNotable(record)) this.notable.add(state);
    else this.notable.delete(state);
    this.noteActivity(state, before);
    this.noteTeardown(state);
    state.stuckSince = record.stuck ? (state.stuckSince ?? this.time) : undefined;
    if (record.buffers) this.holders.add(state);
    if (record.buffers || state.buffers.length > 0) {
      recordBuffers(state.buffers, record.buffers ?? [], this.time);
    }
  }

  private noteActivity(state: SubscriptionState, before: SubscriptionRecord | undefined): void {
    const { record } = state;
    if (record.state !== (before?.state ?? 'active')) {
      state.changes ??= [];
      state.changes.push([this.time, record.state]);
      keepLast(state.changes, HISTORY.changes);
      state.stateSince = this.time;
    }
    if ((record.events ?? 0) > (before?.events ?? 0)) {
      state.lastEventAt = this.time;
      state.stateSince = this.time;
    }
  }

  private noteTeardown(state: SubscriptionState): void {
    const { owner, events = 0 } = state.record;
    if (!owner?.disposal) return;
    const isTearingDown = this.time <= owner.disposal.time + TEARDOWN_MS;
    if (isTearingDown || state.eventsAfterTeardown === undefined)
      state.eventsAfterTeardown = events;
  }

  private endSubscription(id: number, ending: Ending, time: number): void {
    const subscription = this.subscriptions.get(id);
    if (!subscription) return;
    this.subscriptions.delete(id);
    this.holders.delete(subscription);
    this.notable.delete(subscription);
    this.leaveShape(subscription);
    const { record } = subscription;
    subscription.shape.sums.remove(record);
    const past = { subscription, ending, time, streams: this.inputsOf(record) };
    this.lifelines.push(past);
    if (subscription.hasWholeRoute) this.past.set(lineOf(record), past);
    if (record.stuck?.why === 'finished') this.endedStuck.add(lineOf(record), past);
    if (ending !== 'collected') {
      for (const buffer of subscription.buffers) buffer.record(this.time, 0);
    } else if (record.waits || record.state !== 'active') {
      const line = [lineOf(record), record.waits, record.state, record.stateSite, record.guessed];
      this.collectedWaits.add(line.join(' '), past);
    }
  }

  private collectStream(id: number): void {
    const state = this.streams.get(id);
    if (!state) return;
    this.streams.delete(id);
    this.holders.delete(state);
    state.isCollected = true;
    const { site, closeSite, abandoned, resource } = state.record;
    const wasLeftOpen = abandoned?.how === 'unpiped' || abandoned?.how === 'unread';
    if (closeSite === undefined && !wasLeftOpen) return;
    const line = [site, closeSite, abandoned?.how, abandoned?.site, resource];
    this.collectedSources.add(line.join(' '), state);
  }

  private addError(error: ResolvedError): void {
    const texts = error.chain.flatMap((each) => [each, ...(each.inner ?? [])]);
    const key = [error.site, ...texts.flatMap(({ type, message }) => [type, message])].join('\n');
    const thrownAt = this.sites.has(error.site) ? undefined : error.thrownAt;
    const line = thrownAt ? lineKey(thrownAt.location) : String(error.site);
    const isFull = this.errors.size >= MAX_ERRORS;
    const known = this.errors.get(key) ?? (isFull ? this.firstErrorOfLine.get(line) : undefined);
    if (known) {
      known.count++;
      return;
    }
    const state = { error, count: 1 };
    this.errors.set(key, state);
    if (!this.firstErrorOfLine.has(line)) this.firstErrorOfLine.set(line, state);
  }
}

/** It has something that could make a finding of it alone. */
function isNotable({ state, waits, stuck, clue, owner }: SubscriptionRecord): boolean {
  return state !== 'active' || Boolean(waits ?? stuck ?? clue ?? owner?.disposal);
}

function keepLast(list: unknown[], count: number): void {
  list.splice(0, Math.max(0, list.length - count));
}

/** Equal for subscriptions that take the same way. `nameOf` says which streams count as one. */
export function shapeKey(
  record: SubscriptionRecord,
  nameOf: (stream: number | undefined) => string | number | undefined,
): string {
  const { method, topic, label, feeds, into } = record;
  let key = `${record.site} ${method} ${topic} ${label} ${nameOf(feeds)} ${nameOf(into)}`;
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
  for (const { depth, reading } of buffers) {
    const countsEvents = !reading.unit && reading.reason !== 'inner-subscriptions';
    if (countsEvents) pending += depth;
  }
  return pending;
}
