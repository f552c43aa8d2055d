// An operator can hold a subscription up: by waiting for an end, or by not letting go after its own.
import { addTo } from '../groups';
import type { Links } from '../model/links';
import type { Program, SubscriptionState } from '../model/program';
import { locationKey } from '../source/location';
import { relate, type Suspicion } from './finding';
import { GRACE_MS } from './timing';
import { counted } from './units';
import { createdHere, streamName } from './words';

/** For a program that has run out of work: `forkJoin` and its like, over a source that never ends. */
export function endlessCollections(program: Program, links: Links): Suspicion[] {
  return program.notableSubscriptions().flatMap((subscription): Suspicion[] => {
    const { stuck, events, waits } = subscription.record;
    const site = program.siteOf(subscription.record.site);
    if (stuck?.why !== 'awaits-end' || events !== 0 || waits || !site || site.indirect) return [];
    const source = links.sourcesOf(subscription).find(({ record }) => !record.closed);
    if (!source || links.isServing(subscription)) return [];
    const name = streamName(program, source);
    return [
      {
        kind: 'stalled',
        certainty: 'proven',
        site,
        summary: `${stuck.name} has its values, and emits nothing until ${name} completes, which it never does.`,
        advice: `Put take(1) before ${stuck.name}, use an operator that emits as values come, or complete the source.`,
        evidence: ['The program ran out of work, and this handler was never called.'],
        related: [
          ...relate(program, stuck.site, `${stuck.name} waits here`),
          ...createdHere(program, source),
        ],
        count: 1,
        subscriptions: [subscription],
        streams: [],
      },
    ];
  });
}

/** The fault is in the operator, so it stands although the subscription is released later. */
export function finishedOperators(program: Program): Suspicion[] {
  const live = program.notableSubscriptions().map((subscription) => ({
    subscription,
    time: program.time,
  }));
  const byCall = new Map<string, SubscriptionState[]>();
  for (const { subscription, time } of [...live, ...program.endedStuck.items]) {
    const { record, stuckSince = time } = subscription;
    const site = record.stuck?.why === 'finished' ? program.siteOf(record.site) : undefined;
    if (site && time - stuckSince >= GRACE_MS)
      addTo(byCall, locationKey(site.location), subscription);
  }
  return [...byCall.values()].map((subscriptions) => {
    const { site, stuck, inputs } = (subscriptions[0] as SubscriptionState).record;
    const source = program.streams.get(inputs[0]?.stream ?? 0);
    const operator = stuck?.name ?? '';
    return {
      kind: 'orphaned-source',
      certainty: 'proven',
      site: program.siteOf(site),
      summary: `${operator} has completed, and stayed subscribed to ${source ? streamName(program, source) : 'its source'}.`,
      advice: `${operator} should unsubscribe when it completes. Look for a newer release of its library.`,
      evidence: [`That was so in ${counted(subscriptions.length, 'subscription')} from this line.`],
      related: [
        ...relate(program, stuck?.site, `${operator} is applied here`),
        ...createdHere(program, source),
      ],
      count: subscriptions.length,
      subscriptions,
      streams: [],
    };
  });
}
