import type { Place } from '../model/events';
import type { Links } from '../model/links';
import type { Program, StreamState, SubscriptionState } from '../model/program';
import type { Location } from '../source/location';

export type Kind =
  'uncaught-error' | 'outlived-owner' | 'orphaned-source' | 'buffer-growth' | 'pile-up' | 'stalled';

export interface Related {
  message: string;
  location: Location;
}

/** What one check has to say. */
export interface Suspicion {
  kind: Kind;
  place: Place;
  /** What happened, and how we know. */
  summary: string;
  /** What to do. */
  advice: string;
  evidence: string[];
  related: Related[];
  count: number;
  /** What it explains. No other finding is made about these. */
  subscriptions: readonly SubscriptionState[];
  streams: readonly StreamState[];
}

export type Check = (program: Program, links: Links) => Suspicion[];

/** A related location, if its site is known. */
export function relate(program: Program, site: number | undefined, message: string): Related[] {
  const place = site === undefined ? undefined : program.places.get(site);
  return place ? [{ message, location: place.location }] : [];
}
