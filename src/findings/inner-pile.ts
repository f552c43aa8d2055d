import type { Program, SubscriptionState } from '../model/program';
import { relate, type Suspicion } from './finding';
import { MIN_PILE } from './piles';
import { keepsClimbing } from './timing';
import { counted, duration, number } from './units';
import { createdHere, streamName } from './words';

/** Subscriptions whose `mergeMap` keeps subscribing to something that never ends. */
export function innerPiles(program: Program): Suspicion[] {
  return [...program.holders].flatMap((holder) =>
    'shape' in holder ? innerPile(program, holder) : [],
  );
}

function innerPile(program: Program, subscription: SubscriptionState): Suspicion[] {
  const { site, inputs } = subscription.record;
  const pile = subscription.buffers.find(
    (buffer) =>
      buffer.reading.reason === 'inner-subscriptions' &&
      buffer.depth >= MIN_PILE &&
      keepsClimbing(buffer, program.time),
  );
  const newestId = inputs.at(-1)?.stream;
  const newest = newestId === undefined ? undefined : program.streams.get(newestId);
  if (!pile || !newest) return [];
  // Requests that are merely slow each have a source of their own, or a cold one.
  const isShared = newest.record.multicast && newestId === inputs.at(-2)?.stream;
  if (!isShared && !newest.record.timer) return [];

  const { name, site: operatorSite } = pile.reading;
  const { from, peak, peakAt, since } = pile.climb;
  const held = counted(pile.depth, 'inner subscription');
  return [
    {
      kind: 'pile-up',
      certainty: 'likely',
      site: program.siteOf(site) ?? program.siteOf(operatorSite),
      summary: `${name} holds ${held} to ${streamName(program, newest)}, and none has ever ended.`,
      advice:
        'Use switchMap, which drops the last one, or end each inner observable with take or takeUntil.',
      evidence: [
        `They grew from ${number(from)} to ${number(peak)} in ${duration(peakAt - since)}.`,
      ],
      related: [
        ...relate(program, operatorSite, `${name} subscribes here, once for each event`),
        ...createdHere(program, newest),
      ],
      count: pile.depth,
      subscriptions: [subscription],
      streams: [],
    },
  ];
}
