import { addTo, getOrAdd } from '../groups';
import type { ResolvedSite } from '../model/events';
import type { Links } from '../model/links';
import type { Program, Shape, StreamState, SubscriptionState } from '../model/program';
import { locationKey } from '../source/location';
import { timedOutWaits } from './timed-out-waits';
import type { Check, Doubt, Suspicion } from './finding';
import { innerPiles } from './inner-pile';
import { overwrittenHandles } from './overwritten-handles';
import { isPilingUp, isStillGrowing, MIN_PILE, momentsOf, oldestFirst } from './piles';
import { repeatedListeners } from './repeated-listeners';
import { roundTrips } from './round-trips';
import { GRACE_MS, LIFETIMES } from './timing';
import { counted, duration, number } from './units';
import { createdHere, nounOf, streamName } from './words';

/** A life that is shorter than the time between two flushes is not measured. */
const UNMEASURED_LIFE_MS = 150;

/** A cache with fewer entries is taken to have a fixed set of keys. */
const MIN_CACHE = 100;
/** A line that is reached more often than this for each connected client does not serve them. */
const MAX_PER_CLIENT = 16;

/** A source's id. All timers count as one source, because each is kept alive in the same way. */
type SourceKey = number | 'timer';

interface Line {
  readonly site: ResolvedSite | undefined;
  ended: number;
  longestLife: number;
  readonly piles: Map<SourceKey, SubscriptionState[]>;
}

export const pileUp: Check = (program, links) => [
  ...roundTrips(program, links),
  ...overwrittenHandles(program, links),
  ...timedOutWaits(program, links),
  ...growingLines(program, links),
  ...repeatedListeners(program, links),
  ...innerPiles(program),
];

function growingLines(program: Program, links: Links): (Suspicion | Doubt)[] {
  const lineOfSite = linesBySite(program);
  for (const shape of program.shapes.values()) {
    const line = lineOfSite.get(shape.record.site);
    if (!line || links.isServing(shape) || mayBeOneForEachClient(program, shape)) continue;
    const madeBefore = program.time - usualLife(line);
    const overdue = [...shape.members].filter(
      ({ record }) =>
        record.madeAt <= madeBefore &&
        record.state !== 'cancelling' &&
        !isOfOpenClient(program, record),
    );
    const sources = links
      .sourcesOf({ shape })
      .filter((source) => wasOpenUntilShutdown(program, source));
    for (const key of new Set(sources.map(keyOf))) {
      for (const member of overdue) addTo(line.piles, key, member);
    }
  }

  return [...new Set(lineOfSite.values())].flatMap((line) => {
    const [largest] = [...line.piles]
      .filter(([, pile]) => isLeak(program, line, pile))
      .sort(([, a], [, b]) => b.length - a.length);
    if (!largest) return [];
    const [key, pile] = largest;
    return [describe(program, links, line, key, oldestFirst(pile))];
  });
}

/** A package may subscribe from several lines of its own for one call. */
function callKey({ location, dependency }: ResolvedSite): string {
  return [location, dependency?.location ?? location].map(locationKey).join(' ');
}

/** A call has a site for each way in which it is reached, and they all share one line. */
function linesBySite(program: Program): Map<number, Line> {
  const lines = new Map<string, Line>();
  const lineOfSite = new Map<number, Line>();
  for (const tally of program.tallies.values()) {
    const site = program.siteOf(tally.site);
    const key = site ? callKey(site) : String(tally.site);
    const line = getOrAdd(lines, key, () => ({ site, ended: 0, longestLife: 0, piles: new Map() }));
    line.ended += tally.cancelled + tally.done + tally.errored;
    if (program.apiOf(tally.api).has('ends-unseen')) line.ended += tally.collected;
    line.longestLife = Math.max(line.longestLife, tally.longestLife);
    lineOfSite.set(tally.site, line);
  }
  return lineOfSite;
}

/**
 * A self-driven resource has no source that could outlive it, so a growing number of them proves
 * nothing while the program has a way to stop each one.
 */
function mayBeOneForEachClient(program: Program, { record }: Shape): boolean {
  const api = program.apiOf(record.api);
  if (!api.has('self-driven')) return false;
  const site = program.siteOf(record.site);
  // A package's handles are out of the user's reach, so only their number speaks.
  if (site?.indirect) return false;
  if (api.has('renews-itself'))
    return site?.handle?.keptIn !== 'nothing' || !site.handle.isUnconditional;
  if (record.endsItself) return true;
  return site?.handle?.keptIn !== 'nothing' && site?.keeping !== 'loose';
}

function isLeak(program: Program, line: Line, pile: SubscriptionState[]): boolean {
  const now = program.time - usualLife(line);
  if (!isPilingUp(pile, now)) return false;
  if (mayServeConnectedClients(program, pile)) return false;
  // Keys run out, and a leak does not. So one for each key must be still growing, and a cache large too.
  const topics = new Set(pile.map(({ record }) => record.topic));
  const isCache = line.site?.keeping === 'cached';
  if (isCache && pile.length < MIN_CACHE) return false;
  const isKeyed = isCache || topics.size > pile.length / 2;
  return !isKeyed || isStillGrowing(pile, now);
}

/** For those whose request or connection is not known, there must be more than the clients explain. */
function mayServeConnectedClients({ connections }: Program, pile: SubscriptionState[]): boolean {
  const unexplained = pile.filter(({ record }) => !record.owner?.disposal);
  if (pile.length - unexplained.length >= MIN_PILE) return false;
  return (
    unexplained.length <= connections * MAX_PER_CLIENT &&
    momentsOf(oldestFirst(unexplained)) <= connections
  );
}

/** A pile that only the program's shutdown has freed would have gone on growing. */
function wasOpenUntilShutdown(
  { exit, time }: Program,
  { record, closedAt = 0 }: StreamState,
): boolean {
  return !record.closed || (exit !== undefined && time - closedAt < GRACE_MS);
}

function isOfOpenClient(program: Program, { owner }: SubscriptionState['record']): boolean {
  return (
    owner !== undefined &&
    !owner.disposal &&
    program.lifetimeKindOf(owner.kind).has('is-one-client')
  );
}

function keyOf({ record }: StreamState): SourceKey {
  return record.timer ? 'timer' : record.id;
}

function usualLife({ ended, longestLife }: Line): number {
  return ended === 0 ? 0 : Math.max(longestLife * LIFETIMES, UNMEASURED_LIFE_MS);
}

function describe(
  program: Program,
  links: Links,
  { site, ended, longestLife }: Line,
  key: SourceKey,
  pile: SubscriptionState[],
): Suspicion | Doubt {
  const oldest = pile[0] as SubscriptionState;
  const newest = pile.at(-1) as SubscriptionState;
  const { madeAt } = oldest.record;
  const api = program.apiOf(oldest.record.api);
  const source = links.sourcesOf(oldest).find((each) => keyOf(each) === key) as StreamState;
  const amount = counted(pile.length, nounOf(program, oldest.record));
  const subjects = { site, subscriptions: pile, streams: [] };

  let where = ` on ${streamName(program, source)}`;
  if (key === 'timer') where = api.has('self-driven') ? '' : ', each with a running timer';
  if (site && pile.every(({ record }) => record.guessed)) {
    const message =
      `${amount} are piling up${where}, but no stack was taken for them, so this line is a guess. ` +
      'Check each call that passes this handler.';
    return { kind: 'doubt', message, ...subjects };
  }

  const life = duration(Math.max(longestLife, UNMEASURED_LIFE_MS));
  const others =
    ended === 0
      ? 'none was ever cancelled'
      : `${number(ended)} others from this line ended within ${life}`;
  return {
    kind: 'pile-up',
    certainty: 'likely',
    summary: `${amount}${site ? ' made here' : ''} are still live${where}, and ${others}.`,
    advice: `${api.advice.release} when its work is over, or before making the next.`,
    evidence: [
      `They grew from 1 to ${number(pile.length)} in ${duration(newest.record.madeAt - madeAt)}.`,
      `The oldest has lived for ${duration(program.time - madeAt)}.`,
    ],
    related: createdHere(program, source),
    count: pile.length,
    ...subjects,
  };
}
