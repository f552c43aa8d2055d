import { addTo } from '../groups';
import type { Links } from '../model/links';
import type { Program, StreamState, SubscriptionState } from '../model/program';
import { locationKey } from '../source/location';
import { relate, type Check, type Suspicion } from './finding';
import { GRACE_MS } from './timing';
import { counted, duration } from './units';
import { capital, createdHere, streamName } from './words';

/** One or two events after the last listener left may be a source that is winding down. */
const MIN_WASTED_EVENTS = 3;
/** A source counts as stopped after this many of its usual gaps between events. */
const QUIET_GAPS = 4;
/** This many idle copies from one line, all held by one source, are no deliberate cache. */
const MIN_IDLE_COPIES = 10;
const MIN_IDLE_MOMENTS = 4;

interface Orphan {
  readonly stream: StreamState;
  readonly feeders: readonly SubscriptionState[];
  readonly upstream: readonly StreamState[];
  /** Events since the last consumer left, if they still come. */
  readonly wasted: number;
  readonly isProven: boolean;
}

export const orphanedSource: Check = (program, links) => {
  const lines = new Map<string, Orphan[]>();
  for (const stream of [...program.streams.values(), ...program.lostStreams]) {
    const orphan = examine(program, links, stream);
    const resolved = orphan && blamedSite(program, stream);
    if (resolved) addTo(lines, locationKey(resolved.location), orphan);
  }
  return [...lines.values()].flatMap((orphans) => {
    const proven = orphans.filter(({ isProven }) => isProven);
    const blamed = proven.length > 0 ? orphans : idleCopies(orphans);
    return blamed.length > 0 ? describe(program, proven[0] ?? (blamed[0] as Orphan), blamed) : [];
  });
};

/** A producer that will not stop is mended where its stream is made. Otherwise it is the call that keeps the source. */
function blamedSite(
  program: Program,
  { record: { site, abandoned } }: StreamState,
): Suspicion['site'] | undefined {
  const sites = abandoned?.how === 'still-added' ? [site, abandoned.site] : [abandoned?.site, site];
  return sites.map((id) => program.siteOf(id)).find(Boolean);
}

function examine(program: Program, links: Links, stream: StreamState): Orphan | undefined {
  const { abandonment, record, lastEventAt = 0 } = stream;
  if (!abandonment || !record.abandoned) return undefined;
  const isOver =
    stream.isCollected || (program.exit === 'drained' && record.abandoned.how === 'unpiped');
  if (program.time - abandonment.time < GRACE_MS && !isOver) return undefined;

  const feeders = links.feedersOf(record.id).filter((feeder) => feeder.record.state === 'active');
  const upstream = feeders
    .flatMap((feeder) => links.sourcesOf(feeder))
    .filter((source) => !source.record.closed);
  if (record.abandoned.how === 'kept' && upstream.length === 0) return undefined;

  const since = (record.events ?? 0) - abandonment.events;
  const usualGap = (lastEventAt - abandonment.time) / Math.max(since, 1);
  const isRunning =
    since >= MIN_WASTED_EVENTS &&
    program.time - lastEventAt <= Math.max(GRACE_MS, usualGap * QUIET_GAPS);
  const holds =
    record.abandoned.how === 'kept'
      ? upstream.some((source) => source.record.timer || source.record.resource)
      : record.abandoned.how === 'left-open' ||
        (record.abandoned.how !== 'still-added' && record.resource === true);
  // Subjects run whether or not a replay listens, so one idle replay of them is taken for a cache that is meant.
  const isCache =
    record.api === 'rxjs' &&
    record.abandoned.how === 'kept' &&
    upstream.every((source) => /Subject|^share/.test(source.record.type));
  const isUnproven = isCache || (record.abandoned.how === 'unread' && !stream.isCollected);
  return {
    stream,
    feeders,
    upstream,
    wasted: isRunning ? since : 0,
    isProven: (isRunning || holds) && !isUnproven,
  };
}

function idleCopies(orphans: Orphan[]): Orphan[] {
  const bySource = new Map<StreamState | 'unread', Orphan[]>();
  for (const orphan of orphans) {
    for (const source of orphan.stream.record.abandoned?.how === 'unread'
      ? ['unread' as const]
      : orphan.upstream)
      addTo(bySource, source, orphan);
  }
  // Files that are opened together may be read in turn.
  const keepComing = (copies: Orphan[]): boolean =>
    new Set(copies.map(({ stream }) => stream.abandonment?.time)).size >= MIN_IDLE_MOMENTS;
  return (
    [...bySource].find(
      ([source, copies]) =>
        copies.length >= MIN_IDLE_COPIES && (source !== 'unread' || keepComing(copies)),
    )?.[1] ?? []
  );
}

function adviceFor({ record: { api, type, abandoned } }: StreamState): string {
  if (abandoned?.how === 'unpiped')
    return 'Use pipeline(), which destroys the source when its destination closes.';
  if (abandoned?.how === 'left-open')
    return 'Close it when its owner is disposed: ref.onDispose(() => state.close()).';
  if (abandoned?.how === 'unread') return 'Read it to its end, or call destroy() on it.';
  if (type === 'asBroadcastStream')
    return "Pass an onCancel that cancels or pauses the source's subscription.";
  if (type === 'shareReplay')
    return api === 'rxjs'
      ? 'Pass { refCount: true }, so that the source is released with the last subscriber.'
      : 'Cancel its connection.';
  if (api === 'rxjs')
    return type === 'Observable'
      ? 'Return a teardown that stops the producer.'
      : 'Unsubscribe its connection, or use share().';
  return 'Stop the producer in onCancel.';
}

function describe(
  program: Program,
  { stream, feeders, upstream, wasted, isProven }: Orphan,
  all: Orphan[],
): Suspicion[] {
  const resolved = blamedSite(program, stream);
  const { abandoned, type } = stream.record;
  if (!resolved || !abandoned) return [];
  const name = streamName(program, stream);
  const source =
    upstream.findLast(({ record }) => record.timer || record.resource) ?? upstream.at(-1);
  const since = wasted > 0 ? ` (${counted(wasted, 'event')} since)` : '';
  const summaries = {
    kept: `Every listener of ${name} has gone, and ${type} still holds ${source ? streamName(program, source) : 'its source'}${since}.`,
    'still-added': `The last listener of ${name} has gone, and events are still added to it${since}.`,
    unpiped: `The destination of this pipe has closed, and ${name} is still open${since}.`,
    'left-open': `${abandoned.by} was disposed, and left ${name} open${since}.`,
    unread: `${capital(name)} was opened here, and is neither read nor destroyed.`,
  };
  return [
    {
      kind: 'orphaned-source',
      certainty: isProven ? 'proven' : 'likely',
      site: resolved,
      summary: summaries[abandoned.how],
      advice: adviceFor(stream),
      evidence: [
        stream.isCollected
          ? 'It became garbage while it was still open.'
          : `It has had no consumer for ${duration(program.time - (stream.abandonment?.time ?? 0))}.`,
        ...(all.length > 1
          ? [`${counted(all.length, 'stream')} from this line are in that state.`]
          : []),
      ],
      related: [
        ...(abandoned.how === 'still-added'
          ? relate(program, abandoned.site, 'Events are still added here')
          : createdHere(program, source ?? stream)),
        ...feeders
          .slice(0, 1)
          .flatMap(({ record }) => relate(program, record.site, 'It listens to its source here')),
      ],
      count: all.length,
      subscriptions: all.flatMap((each) => each.feeders),
      streams: all.flatMap((each) => [each.stream]),
    },
  ];
}
