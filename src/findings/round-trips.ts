// A round trip leaves a page as it found it. So what each trip adds, and keeps, is proven to leak.
import type { Trip } from '../../instrumentation/protocol/telemetry';
import { groupBy } from '../groups';
import type { Links } from '../model/links';
import type { Program, StreamState, SubscriptionState } from '../model/program';
import { locationKey } from '../source/location';
import type { Check, Suspicion } from './finding';
import { counted, number } from './units';
import { createdHere, nounOf, streamName } from './words';

/** What one trip leaves may have been installed once. */
const MIN_TRIPS = 2;
/** What the first page leaks, every trip leaks. */
const MAX_NAMED = 5;

/** What one route has left, each time that it was taken. */
interface Growth {
  readonly name: string;
  readonly left: SubscriptionState[][];
}

function madeIn(trip: Trip, subscriptions: readonly SubscriptionState[]): SubscriptionState[] {
  return subscriptions.filter(
    ({ record }) => record.madeAt >= trip.beganAt && record.madeAt < trip.endedAt,
  );
}

function growthOf(program: Program, subscriptions: readonly SubscriptionState[]): Growth[] {
  return [...groupBy(program.trips, ({ name }) => name)]
    .map(([name, trips]) => ({ name, left: trips.map((trip) => madeIn(trip, subscriptions)) }))
    .filter(({ left }) => left.length >= MIN_TRIPS && left.every((each) => each.length > 0));
}

/** Says which trips leave how many of these subscriptions. */
export function tripEvidence(program: Program, all: readonly SubscriptionState[]): string[] {
  const [first] = all;
  if (!first) return [];
  // A finding also explains what feeds its subscriptions.
  const subscriptions = all.filter(({ record }) => record.api === first.record.api);
  const noun = nounOf(program, first.record);
  const growths = growthOf(program, subscriptions);
  const others = growths.length - MAX_NAMED;
  const named = growths.slice(0, MAX_NAMED).map(({ name, left }) => {
    const counts = left.map(({ length }) => length);
    const [least, most] = [Math.min(...counts), Math.max(...counts)];
    const range = least === most ? '' : `${number(least)} to `;
    const amount = `${range}${counted(most, noun)}`;
    return `The round trip '${name}' left ${amount} each time, in ${left.length} of ${left.length}.`;
  });
  return others > 0 ? [...named, `So did ${counted(others, 'other round trip')}.`] : named;
}

/** Timers, the window and its like are never collected, so they all count as one source. */
function holderOf(source: StreamState): StreamState | 'runtime' {
  return source.record.timer || source.record.permanent ? 'runtime' : source;
}

/** Only a source that several trips have added to is known to outlive a trip. */
function judgeLine(program: Program, links: Links, line: SubscriptionState[]): Suspicion[] {
  const held = line.flatMap((subscription) =>
    links
      .sourcesOf(subscription)
      .filter(({ record }) => !record.closed)
      .map((source) => ({ subscription, source })),
  );
  for (const pairs of groupBy(held, ({ source }) => holderOf(source)).values()) {
    const subscriptions = [...new Set(pairs.map(({ subscription }) => subscription))];
    const left = growthOf(program, subscriptions).flatMap((growth) => growth.left.flat());
    if (left.length > 0 && pairs[0]) return [describe(program, left, pairs[0].source)];
  }
  return [];
}

function describe(program: Program, left: SubscriptionState[], source: StreamState): Suspicion {
  const { record } = left[0] as SubscriptionState;
  const api = program.apiOf(record.api);
  const site = program.siteOf(record.site);
  const amount = counted(left.length, nounOf(program, record));
  const isSelfDriven = api.has('self-driven');
  const where = isSelfDriven ? '' : ` on ${streamName(program, source)}`;
  return {
    kind: 'pile-up',
    certainty: 'proven',
    site,
    summary: `${amount}${site ? ' made here' : ''} are still live${where}, and each round trip adds more.`,
    advice: `${api.advice.release} when the view that made it goes.`,
    evidence: [],
    related: isSelfDriven ? [] : createdHere(program, source),
    count: left.length,
    subscriptions: left,
    streams: [],
  };
}

export const roundTrips: Check = (program, links) => {
  if (program.trips.length < MIN_TRIPS) return [];
  const live = [...program.subscriptions.values()].filter(
    (each) => each.record.state !== 'cancelling' && !links.isServing(each),
  );
  const lines = groupBy(live, ({ record }) => {
    const site = program.siteOf(record.site);
    return `${site ? locationKey(site.location) : record.site} ${record.api} ${record.topic}`;
  });
  return [...lines.values()].flatMap((line) => judgeLine(program, links, line));
};
