// A listener that is added inside another's handler is added again at each of that one's events.
import { addTo } from '../groups';
import type { ResolvedSite } from '../model/events';
import type { Links } from '../model/links';
import type { Program, SubscriptionState } from '../model/program';
import { locationKey } from '../source/location';
import type { Suspicion } from './finding';
import { momentsOf, oldestFirst } from './piles';
import { GRACE_MS } from './timing';
import { counted } from './units';
import { createdHere, nounOf, streamName } from './words';

/** This many copies for each outer listener, made at as many moments, are no coincidence. */
const MIN_COPIES = 3;

export function repeatedListeners(program: Program, links: Links): Suspicion[] {
  const copiesByCall = new Map<string, SubscriptionState[]>();
  for (const shape of program.shapes.values()) {
    const { site: id, topic, inputs, api, endsItself, waits } = shape.record;
    const site = program.siteOf(id);
    if (!site?.repeatedBy || site.indirect || site.keeping !== 'loose' || endsItself || waits)
      continue;
    if (links.isServing(shape) || program.apiOf(api).has('self-driven')) continue;
    const key = `${locationKey(site.location)} ${topic} ${inputs[0]?.stream}`;
    for (const member of shape.members)
      if (program.time - member.record.madeAt >= GRACE_MS) addTo(copiesByCall, key, member);
  }
  return [...copiesByCall.values()].flatMap((copies) =>
    examine(program, links, oldestFirst(copies)),
  );
}

function outerSubscriptions(program: Program, { location, repeatedBy }: ResolvedSite): number {
  let count = 0;
  for (const tally of program.tallies.values()) {
    const outer = program.siteOf(tally.site)?.location;
    const isOuter = outer?.file === location.file && outer.line === repeatedBy;
    if (isOuter && locationKey(outer) !== locationKey(location)) count += tally.listened;
  }
  return count;
}

function examine(program: Program, links: Links, copies: SubscriptionState[]): Suspicion[] {
  const first = copies[0] as SubscriptionState;
  const site = program.siteOf(first.record.site) as ResolvedSite;
  const [source] = links.sourcesOf(first);
  const needed = outerSubscriptions(program, site) * MIN_COPIES;
  if (!source || source.record.closed || needed === 0 || momentsOf(copies) < needed) return [];
  return [
    {
      kind: 'pile-up',
      certainty: 'likely',
      site,
      summary:
        `${counted(copies.length, nounOf(program, first.record))} made here are live on ${streamName(program, source)}, ` +
        `and all do the same: the handler on line ${site.repeatedBy} adds one each time that it runs.`,
      advice: 'Subscribe once, outside that handler.',
      evidence: [`Each event is now handled ${copies.length} times.`],
      related: createdHere(program, source),
      count: copies.length,
      subscriptions: copies,
      streams: [],
    },
  ];
}
