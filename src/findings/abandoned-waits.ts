// A wait that loses a race, as against a time-out, stays on its source. One does no harm.
import { addTo } from '../groups';
import type { Links } from '../model/links';
import type { Program, SubscriptionState } from '../model/program';
import { locationKey } from '../source/location';
import type { Suspicion } from './finding';
import { momentsOf, oldestFirst } from './piles';
import { counted } from './units';
import { createdHere, streamName } from './words';

/** This many, one after another, show that the line leaves one behind each time. */
const MIN_MOMENTS = 3;

/** For a program that has run out of work, in which every race is therefore over. */
export function abandonedWaits(program: Program, links: Links): Suspicion[] {
  const byCallAndSource = new Map<string, SubscriptionState[]>();
  for (const subscription of program.notableSubscriptions()) {
    const { waits, guessed } = subscription.record;
    const site = program.siteOf(subscription.record.site);
    if (!waits || guessed || site?.use !== 'raced' || site.indirect) continue;
    const source = links.sourcesOf(subscription).at(-1);
    if (!source || source.record.closed) continue;
    addTo(byCallAndSource, `${locationKey(site.location)} ${source.record.id}`, subscription);
  }
  return [...byCallAndSource.values()]
    .filter((waits) => momentsOf(oldestFirst(waits)) >= MIN_MOMENTS)
    .flatMap((waits) => describe(program, links, waits));
}

function describe(program: Program, links: Links, waits: SubscriptionState[]): Suspicion[] {
  const [first] = waits;
  const source = first && links.sourcesOf(first).at(-1);
  if (!first || !source) return [];
  const name = streamName(program, source);
  return [
    {
      kind: 'stalled',
      certainty: 'proven',
      site: program.siteOf(first.record.site),
      summary:
        `${counted(waits.length, 'wait')} made here never ended, ` +
        `and each still listens to ${name}.`,
      advice:
        'A time-out or a race does not cancel the wait that loses. ' +
        'Put the time-out on the stream, or cancel the wait when it has lost.',
      evidence: ['The program ran out of work, so nothing is left that could end them.'],
      related: createdHere(program, source),
      count: waits.length,
      subscriptions: waits,
      streams: [],
    },
  ];
}
