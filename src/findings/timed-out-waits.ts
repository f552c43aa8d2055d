// A time-out on a future gives up the wait, and leaves its subscription on the stream.
import { addTo } from '../groups';
import type { Links } from '../model/links';
import type { Program, SubscriptionState } from '../model/program';
import type { Suspicion } from './finding';
import { momentsOf, oldestFirst } from './piles';
import { counted, duration } from './units';
import { createdHere, streamName } from './words';

/** One or two may be a program that gives up, and then ends. */
const MIN_MOMENTS = 3;

export function timedOutWaits(program: Program, links: Links): Suspicion[] {
  const bySite = new Map<number, SubscriptionState[]>();
  for (const subscription of program.notableSubscriptions()) {
    const { clue, site } = subscription.record;
    if (clue === 'timed-out') addTo(bySite, site, subscription);
  }
  return [...bySite.values()].flatMap((waits) => examine(program, links, oldestFirst(waits)));
}

function examine(program: Program, links: Links, all: SubscriptionState[]): Suspicion[] {
  const [oldest] = all;
  const source = oldest && links.sourcesOf(oldest).find(({ record }) => !record.closed);
  if (!oldest || !source) return [];
  const waits = all.filter((each) => links.sourcesOf(each).includes(source));
  if (momentsOf(waits) < MIN_MOMENTS) return [];
  const { site, method, madeAt } = oldest.record;
  return [
    {
      kind: 'pile-up',
      certainty: 'likely',
      site: program.siteOf(site),
      summary: `${counted(waits.length, 'wait')} made here timed out, and each still listens to ${streamName(program, source)}.`,
      advice: `Put timeout() on the stream, before ${method}, so that a time-out cancels the subscription.`,
      evidence: [`The oldest has lived for ${duration(program.time - madeAt)}.`],
      related: createdHere(program, source),
      count: waits.length,
      subscriptions: waits,
      streams: [],
    },
  ];
}
