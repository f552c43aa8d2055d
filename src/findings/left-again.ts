// What a request leaves behind may be a singleton that it happened to make. A second one proves that it is not.
import { addTo } from '../groups';
import type { ResolvedSite } from '../model/events';
import type { Links } from '../model/links';
import { lineOf, type Program, type SubscriptionState } from '../model/program';
import type { Leak, Survivor } from './survivor';
import { LIFETIMES } from './timing';

/** Nothing in the code or in the API would release it later. */
function isUnreleasable(
  program: Program,
  { subscription: { record }, site, isOverdue }: Survivor,
): boolean {
  // No late release can come once the program has run out of work.
  if (!isOverdue && program.exit !== 'drained') return false;
  if (!site || site.indirect || site.keeping !== 'loose') return false;
  if (record.endsItself || record.waits) return false;
  const api = program.apiOf(record.api);
  // A chain may stop after a few retries, unless its next step is set whatever happens.
  if (
    api.has('renews-itself') &&
    !(site.handle?.keptIn === 'nothing' && site.handle.isUnconditional)
  )
    return false;
  return isOlderThanOthers(program, record, site);
}

function isOlderThanOthers(
  program: Program,
  record: SubscriptionState['record'],
  site: ResolvedSite,
): boolean {
  const { cancelled = 0, longestLife = 0 } = program.tallies.get(lineOf(record)) ?? {};
  // Work may go on after its request. Only others that have finished show how long it takes.
  if (site.isReleasedAfterWait && cancelled === 0) return false;
  return program.time - record.madeAt >= longestLife * LIFETIMES;
}

/** The survivors of one call that two lifetimes or more have left on one source. */
export function leftAgain(program: Program, links: Links, survivors: Survivor[]): Leak[] {
  const bySource = new Map<string, Leak[]>();
  for (const survivor of survivors) {
    if (!isUnreleasable(program, survivor)) continue;
    const { subscription } = survivor;
    for (const source of links.sourcesOf(subscription)) {
      const { id, timer, closed } = source.record;
      if (!closed)
        addTo(bySource, timer ? 'timer' : `${id} ${subscription.record.topic}`, {
          ...survivor,
          source,
        });
    }
  }
  const repeated = [...bySource.values()].filter(
    (leaks) => new Set(leaks.map(({ owner }) => owner.id)).size > 1,
  );
  return [...new Map(repeated.flat().map((leak) => [leak.subscription, leak])).values()];
}
