import { addTo } from '../groups';
import type { Links } from '../model/links';
import type { Program, StreamState, SubscriptionState } from '../model/program';
import { locationKey } from '../source/location';
import { relate, type Check, type Suspicion } from './finding';
import { keepsClimbing, keepsGrowing } from './timing';
import { counted, duration, number } from './units';
import { createdHere, streamName } from './words';

/** Fewer than this are more likely a small fixed set that is set up slowly. */
const MIN_COUNT = 20;
/** They must have come at this many separate moments, each this far from the last. */
const MIN_STEPS = 5;
const STEP_MS = 50;
/** Where some from a line do end, the others count only once they are this many times as old as any that ended. */
const LIFETIMES = 2;
/** A life that is shorter than the time between two flushes is not measured. */
const UNMEASURED_LIFE_MS = 150;

interface Line {
  ended: number;
  longestLife: number;
  /** By source. Timers are one source, because each is kept alive in the same way. */
  readonly piles: Map<number | 'timer', SubscriptionState[]>;
}

export const pileUp: Check = (program, links) => {
  const lines = new Map<string, Line>();
  const lineOfSite = new Map<number, Line>();
  for (const {
    site,
    api,
    cancelled,
    done,
    errored,
    collected,
    longestLife,
  } of program.tallies.values()) {
    const resolved = program.siteOf(site);
    if (!resolved) continue;
    const key = locationKey(resolved.location);
    const line = lines.get(key) ?? { ended: 0, longestLife: 0, piles: new Map() };
    // A Dart subscription may be collected before its end has been seen.
    line.ended += cancelled + done + errored + (api === 'dart' ? collected : 0);
    line.longestLife = Math.max(line.longestLife, longestLife);
    lines.set(key, line);
    lineOfSite.set(site, line);
  }

  for (const shape of program.shapes.values()) {
    const line = lineOfSite.get(shape.record.site);
    if (!line || links.isServing(shape)) continue;
    const madeBefore = program.time - usualLife(line);
    const sources = links.sourcesOf({ shape }).filter(({ record }) => !record.closed);
    for (const key of new Set(
      sources.map(({ record }) => (record.timer ? ('timer' as const) : record.id)),
    )) {
      for (const member of shape.members)
        if (member.record.madeAt <= madeBefore && member.record.state !== 'cancelling')
          addTo(line.piles, key, member);
    }
  }

  const outer = [...lines.values()].flatMap((line) => {
    const [worst] = [...line.piles]
      .filter(([, pile]) => isPilingUp(pile, program.time - usualLife(line)))
      .sort((a, b) => b[1].length - a[1].length);
    return worst ? describe(program, links, line, ...worst) : [];
  });
  return [
    ...outer,
    ...[...program.holders].flatMap((each) => ('shape' in each ? innerPile(program, each) : [])),
  ];
};

/** One subscription whose `mergeMap` keeps subscribing to something that never ends. */
function innerPile(program: Program, subscription: SubscriptionState): Suspicion[] {
  const { site, inputs } = subscription.record;
  const pile = subscription.buffers.find(
    (each) =>
      each.reading.reason === 'inner-subscriptions' &&
      each.depth >= MIN_COUNT &&
      keepsClimbing(each, program.time),
  );
  const resolved = program.siteOf(site) ?? program.siteOf(pile?.reading.site);
  const [newest, before] = [inputs.at(-1), inputs.at(-2)].map((input) =>
    program.streams.get(input?.stream ?? 0),
  );
  // Requests that are merely slow each have a source of their own, or a cold one.
  const isEndless =
    newest?.record.timer || (newest === before && /Subject|^share/.test(newest?.record.type ?? ''));
  if (!pile || !resolved || !newest || !isEndless) return [];
  const { name, site: operatorSite } = pile.reading;
  return [
    {
      kind: 'pile-up',
      certainty: 'likely',
      site: resolved,
      summary: `${name} holds ${counted(pile.depth, 'inner subscription')} to ${streamName(program, newest)}, and none has ever ended.`,
      advice:
        'Use switchMap, which drops the last one, or end each inner observable with take or takeUntil.',
      evidence: [
        `They grew from ${number(pile.climb.from)} to ${number(pile.climb.peak)} in ${duration(pile.climb.peakAt - pile.climb.since)}.`,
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

function usualLife({ ended, longestLife }: Line): number {
  return ended === 0 ? 0 : Math.max(longestLife * LIFETIMES, UNMEASURED_LIFE_MS);
}

function isPilingUp(pile: SubscriptionState[], now: number): boolean {
  if (pile.length < MIN_COUNT || pile.every(({ record }) => record.guessed)) return false;
  const times = pile.map(({ record }) => record.madeAt).sort((a, b) => a - b);
  let steps = 0;
  let stepAt = -Infinity;
  for (const time of times) {
    if (time - stepAt < STEP_MS) continue;
    stepAt = time;
    steps++;
  }
  return steps >= MIN_STEPS && keepsGrowing(times[0] as number, times.at(-1) as number, now);
}

function describe(
  program: Program,
  links: Links,
  { ended, longestLife }: Line,
  key: number | 'timer',
  pile: SubscriptionState[],
): Suspicion[] {
  pile.sort((a, b) => a.record.madeAt - b.record.madeAt);
  const oldest = pile[0] as SubscriptionState;
  const { site, api, topic, madeAt } = oldest.record;
  const resolved = program.siteOf(site);
  const source = links
    .sourcesOf(oldest)
    .find(({ record }) => (key === 'timer' ? record.timer : record.id === key)) as StreamState;
  if (!resolved) return [];
  const where =
    key === 'timer' ? ', each with a running timer' : ` on ${streamName(program, source)}`;
  const others =
    ended === 0
      ? 'none was ever cancelled'
      : `${number(ended)} others from this line ended within ${duration(Math.max(longestLife, UNMEASURED_LIFE_MS))}`;
  const span = (pile.at(-1) as SubscriptionState).record.madeAt - madeAt;
  return [
    {
      kind: 'pile-up',
      certainty: 'likely',
      site: resolved,
      summary: `${counted(pile.length, topic ? `'${topic}' listener` : 'subscription')} made here are still live${where}, and ${others}.`,
      advice: `${program.apiOf(api).advice.release} when its work is over, or before making the next.`,
      evidence: [
        `They grew from 1 to ${number(pile.length)} in ${duration(span)}.`,
        `The oldest has lived for ${duration(program.time - madeAt)}.`,
      ],
      related: createdHere(program, source),
      count: pile.length,
      subscriptions: pile,
      streams: [],
    },
  ];
}
