// What makes a set of live subscriptions a pile.
import type { SubscriptionState } from '../model/program';
import { growsNow, keepsGrowing } from './timing';

/** Fewer than this are more likely a small fixed set that is set up slowly. */
export const MIN_PILE = 20;
/** They must have come at this many separate moments. */
const MIN_MOMENTS = 5;
/** Subscriptions that are made closer together than this belong to one moment. */
const MOMENT_MS = 50;

export function oldestFirst(pile: readonly SubscriptionState[]): SubscriptionState[] {
  return pile.toSorted((a, b) => a.record.madeAt - b.record.madeAt || a.record.id - b.record.id);
}

/** At how many separate moments a pile was made. It must be oldest first. */
export function momentsOf(pile: readonly SubscriptionState[]): number {
  let moments = 0;
  let momentAt = -Infinity;
  for (const { record } of pile) {
    if (record.madeAt - momentAt < MOMENT_MS) continue;
    momentAt = record.madeAt;
    moments++;
  }
  return moments;
}

export function isPilingUp(pile: readonly SubscriptionState[], now: number): boolean {
  if (pile.length < MIN_PILE) return false;
  const sorted = oldestFirst(pile);
  const first = sorted[0]?.record.madeAt ?? 0;
  const last = sorted.at(-1)?.record.madeAt ?? 0;
  return momentsOf(sorted) >= MIN_MOMENTS && keepsGrowing(first, last, now);
}

export function isStillGrowing(pile: readonly SubscriptionState[], now: number): boolean {
  const sorted = oldestFirst(pile);
  return growsNow(sorted[0]?.record.madeAt ?? 0, sorted.at(-1)?.record.madeAt ?? 0, now);
}
