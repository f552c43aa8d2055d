import type { StreamRecord } from '../../instrumentation/protocol/telemetry';
import { addTo } from '../groups';
import type { ResolvedSite } from '../model/events';
import type { Links } from '../model/links';
import type { Program, StreamState, SubscriptionState } from '../model/program';
import { locationKey } from '../source/location';
import { relate, type Check, type Related, type Suspicion } from './finding';
import { finishedOperators } from './stuck-operators';
import { GRACE_MS } from './timing';
import { counted, duration } from './units';
import { capital, createdHere, streamName } from './words';

/** One or two events after the last listener left may be a source that is winding down. */
const MIN_WASTED_EVENTS = 3;
/** A source counts as stopped after this many of its usual pauses between events. */
const QUIET_PAUSES = 4;
/** This many idle copies from one line, all held by one source, are no deliberate cache. */
const MIN_IDLE_COPIES = 10;
/** Files that are opened together may be read in turn, so unread ones must keep coming. */
const MIN_IDLE_MOMENTS = 4;

type Abandoned = NonNullable<StreamRecord['abandoned']>;

/** A stream whose consumers have gone. */
interface Orphan {
  readonly stream: StreamState;
  readonly abandoned: Abandoned;
  readonly feeders: readonly SubscriptionState[];
  readonly upstream: readonly StreamState[];
  /** Events since the last consumer left, if they still come. */
  readonly wasted: number;
}

export const orphanedSource: Check = (program, links) => {
  const lines = new Map<string, Orphan[]>();
  for (const stream of [...program.streams.values(), ...program.lostStreams]) {
    const orphan = orphanOf(program, links, stream);
    if (!orphan) continue;
    const site = blamedSite(program, orphan);
    addTo(lines, site ? locationKey(site.location) : '', orphan);
  }
  const abandoned = [...lines.values()].flatMap((orphans) => {
    const proven = orphans.find((orphan) => isProven(program, orphan));
    if (proven) return describe(program, proven, orphans);
    const copies = idleCopies(orphans);
    return copies[0] ? describe(program, copies[0], copies) : [];
  });
  return [...abandoned, ...finishedOperators(program)];
};

/**
 * A producer that will not stop is mended where its stream is made, and any other at the call that
 * keeps it.
 */
function blamedSite(program: Program, { stream, abandoned }: Orphan): ResolvedSite | undefined {
  const made = program.siteOf(stream.record.site);
  const kept = program.siteOf(abandoned.site);
  return abandoned.how === 'still-added' ? (made ?? kept) : (kept ?? made);
}

function orphanOf(program: Program, links: Links, stream: StreamState): Orphan | undefined {
  const { abandonment } = stream;
  const { id, abandoned } = stream.record;
  if (!abandonment || !abandoned) return undefined;
  const isOver = stream.isCollected || (program.exit === 'drained' && abandoned.how === 'unpiped');
  if (program.time - abandonment.time < GRACE_MS && !isOver) return undefined;

  const feeders = links.feedersOf(id).filter((feeder) => feeder.record.state === 'active');
  const upstream = feeders
    .flatMap((feeder) => links.sourcesOf(feeder))
    .filter((source) => !source.record.closed);
  if (abandoned.how === 'kept' && upstream.length === 0) return undefined;
  return { stream, abandoned, feeders, upstream, wasted: wastedEvents(program, stream) };
}

function wastedEvents(program: Program, stream: StreamState): number {
  const { abandonment, record, lastEventAt = 0 } = stream;
  if (!abandonment) return 0;
  const events = (record.events ?? 0) - abandonment.events;
  if (events < MIN_WASTED_EVENTS) return 0;
  const usualPause = (lastEventAt - abandonment.time) / events;
  const hasStopped = program.time - lastEventAt > Math.max(GRACE_MS, usualPause * QUIET_PAUSES);
  return hasStopped ? 0 : events;
}

/** Whether this one orphan is enough: it still runs, or it holds something. */
function isProven(program: Program, { stream, abandoned, upstream, wasted }: Orphan): boolean {
  const { api, resource = false } = stream.record;
  const isRunning = wasted > 0;
  switch (abandoned.how) {
    case 'kept': {
      // A multicast source runs whether or not a replay listens, so one idle replay may be a cache.
      const mayCache = program.apiOf(api).has('caches-by-replay');
      if (mayCache && upstream.every(({ record }) => record.multicast)) return false;
      return isRunning || upstream.some(({ record }) => record.timer || record.resource);
    }
    case 'still-added':
      return isRunning;
    case 'unpiped':
      return isRunning || resource;
    case 'unread':
      return Boolean(stream.record.blocks) || (stream.isCollected && (isRunning || resource));
    case 'left-open':
      return true;
  }
}

function idleCopies(orphans: Orphan[]): Orphan[] {
  const bySource = new Map<StreamState | 'unread', Orphan[]>();
  for (const orphan of orphans) {
    if (orphan.abandoned.how === 'unread') addTo(bySource, 'unread', orphan);
    else for (const source of orphan.upstream) addTo(bySource, source, orphan);
  }
  for (const [source, copies] of bySource) {
    const moments = new Set(copies.map(({ stream }) => stream.abandonment?.time));
    if (source === 'unread' && moments.size < MIN_IDLE_MOMENTS) continue;
    if (copies.length >= MIN_IDLE_COPIES) return copies;
  }
  return [];
}

function adviceFor(program: Program, { stream, abandoned }: Orphan): string {
  switch (abandoned.how) {
    case 'unpiped':
      return 'Use pipeline(), which destroys the source when its destination closes.';
    case 'left-open':
      return 'Close it when its owner is disposed: ref.onDispose(() => state.close()).';
    case 'unread':
      return 'Read it to its end, or call destroy() on it.';
    default: {
      const { api, type } = stream.record;
      const { orphaned, orphanedByType = {} } = program.apiOf(api).advice;
      const ofType = Object.hasOwn(orphanedByType, type) ? orphanedByType[type] : undefined;
      return ofType ?? orphaned ?? 'Stop the producer when its last consumer leaves.';
    }
  }
}

/** The upstream source that costs something to keep. */
function heldSource({ upstream }: Orphan): StreamState | undefined {
  return upstream.findLast(({ record }) => record.timer || record.resource) ?? upstream.at(-1);
}

function summaryOf(program: Program, orphan: Orphan): string {
  const { stream, abandoned, wasted } = orphan;
  const name = streamName(program, stream);
  const since = wasted > 0 ? ` (${counted(wasted, 'event')} since)` : '';
  switch (abandoned.how) {
    case 'kept': {
      const source = heldSource(orphan);
      const held = source ? streamName(program, source) : 'its source';
      return (
        `Every listener of ${name} has gone, ` +
        `and ${stream.record.type} still holds ${held}${since}.`
      );
    }
    case 'still-added':
      return `The last listener of ${name} has gone, and events are still added to it${since}.`;
    case 'unpiped':
      return `The destination of this pipe has closed, and ${name} is still open${since}.`;
    case 'left-open':
      return `${abandoned.by} was disposed, and left ${name} open${since}.`;
    case 'unread': {
      const { blocks } = stream.record;
      const harm = blocks
        ? ` It holds a socket of a full pool, for which ${counted(blocks, 'request')} must wait.`
        : '';
      return `${capital(name)} was opened here, and is neither read nor destroyed.${harm}`;
    }
  }
}

function relatedTo(program: Program, orphan: Orphan): Related[] {
  const { stream, abandoned, feeders } = orphan;
  const origin =
    abandoned.how === 'still-added'
      ? relate(program, abandoned.site, 'Events are still added here')
      : createdHere(program, heldSource(orphan) ?? stream);
  return [...origin, ...relate(program, feeders[0]?.record.site, 'It listens to its source here')];
}

/** `orphan` speaks for `all` from its line. */
function describe(program: Program, orphan: Orphan, all: Orphan[]): Suspicion {
  const { isCollected, abandonment } = orphan.stream;
  const evidence = [
    isCollected
      ? 'It became garbage while it was still open.'
      : `It has had no consumer for ${duration(program.time - (abandonment?.time ?? 0))}.`,
  ];
  if (all.length > 1) {
    evidence.push(`${counted(all.length, 'stream')} from this line are in that state.`);
  }
  return {
    kind: 'orphaned-source',
    certainty: isProven(program, orphan) ? 'proven' : 'likely',
    site: blamedSite(program, orphan),
    summary: summaryOf(program, orphan),
    advice: adviceFor(program, orphan),
    evidence,
    related: relatedTo(program, orphan),
    count: all.length,
    subscriptions: all.flatMap(({ feeders }) => feeders),
    streams: all.map(({ stream }) => stream),
  };
}
