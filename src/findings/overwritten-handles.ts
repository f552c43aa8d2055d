// A few timers are proof enough, when each one's handle has replaced the last one's.
import { addTo, getOrAdd } from '../groups';
import type { Handle } from '../model/events';
import type { Links } from '../model/links';
import type { Program, SubscriptionState } from '../model/program';
import { locationKey } from '../source/location';
import type { Suspicion } from './finding';
import { momentsOf, oldestFirst } from './piles';
import { GRACE_MS } from './timing';
import { counted, duration } from './units';

/** A loop at start-up makes a fixed number in one moment, or in two on a busy machine. */
const MIN_MOMENTS = 3;

/** A variable of which there is only one, or the id of the owner whose field it is. */
type Slot = 'single' | number;

export function overwrittenHandles(program: Program, links: Links): Suspicion[] {
  const slotsByLine = new Map<string, Map<Slot, SubscriptionState[]>>();
  for (const shape of program.shapes.values()) {
    const site = program.siteOf(shape.record.site);
    const isSelfDriven = program.apiOf(shape.record.api).has('self-driven');
    // Module-level code that runs again does so in a new module, with new variables.
    if (!isSelfDriven || !site?.handle || site.indirect || site.topLevel) continue;
    if (links.isServing(shape)) continue;
    const bySlot = getOrAdd(slotsByLine, locationKey(site.location), () => new Map());
    for (const member of shape.members) {
      const slot = slotOf(site.handle, member);
      if (slot !== undefined) addTo(bySlot, slot, member);
    }
  }
  return [...slotsByLine.values()]
    .flatMap((bySlot) => [...bySlot.values()].filter(({ length }) => length >= MIN_MOMENTS))
    .flatMap((sharers) => examine(program, oldestFirst(sharers)));
}

/** The same for all subscriptions of a line whose handles are known to go into one variable. */
function slotOf(handle: Handle, { record }: SubscriptionState): Slot | undefined {
  if (record.guessed || handle.keptIn === 'nothing') return undefined;
  if (handle.keptIn === 'single') return 'single';
  const { owner } = record;
  if (!owner) return undefined;
  // Until one has ended, the owner is the innermost lifetime. Any outer one may have many instances.
  const isInstance = owner.name === handle.className || (handle.hasTeardown && !owner.disposal);
  return isInstance ? owner.id : undefined;
}

function examine(program: Program, sharers: SubscriptionState[]): Suspicion[] {
  // One that has only just been replaced may be about to end by itself.
  const settled = sharers.filter(({ record }) => program.time - record.madeAt >= GRACE_MS);
  const [oldest] = settled;
  if (!oldest || momentsOf(settled) < MIN_MOMENTS) return [];
  const site = program.siteOf(oldest.record.site);
  if (!site?.handle || site.handle.keptIn === 'nothing') return [];
  const api = program.apiOf(oldest.record.api);
  const { noun, advice } = api;
  const slot = `'${site.handle.name}'`;
  return [
    {
      kind: 'pile-up',
      // A chain needs no handle to stop, since it may decline to take its next step.
      certainty: api.has('renews-itself') ? 'likely' : 'proven',
      site,
      summary:
        `${counted(sharers.length, noun)} made here are still live, and ${slot} holds only the ` +
        'newest: each replaced the handle of one that was never cleared.',
      advice: `${advice.release} before making the next.`,
      evidence: [
        `Nothing else keeps a handle, so ${counted(sharers.length - 1, noun)} can never be cleared.`,
        `The oldest has lived for ${duration(program.time - oldest.record.madeAt)}.`,
      ],
      related: [],
      count: sharers.length,
      subscriptions: sharers,
      streams: [],
    },
  ];
}
