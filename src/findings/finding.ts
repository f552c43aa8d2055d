import type { ResolvedSite } from '../model/events';
import type { Links } from '../model/links';
import type { Program, StreamState, SubscriptionState } from '../model/program';
import type { Location } from '../source/location';

export type Kind =
  'uncaught-error' | 'outlived-owner' | 'orphaned-source' | 'buffer-growth' | 'pile-up' | 'stalled';

/**
 * `proven`: its lifetime has ended and it is still held, nothing can end the wait, or the error was
 * seen. `likely`: it rests on growth over time alone.
 */
export type Certainty = 'proven' | 'likely';

export interface Related {
  message: string;
  location: Location;
}

/** What one check has to say. */
export interface Suspicion {
  kind: Kind;
  certainty: Certainty;
  /** The call that is blamed. Where it is not known, the suspicion becomes a gap. */
  site: ResolvedSite | undefined;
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

/**
 * Evidence that is too thin for a finding, because something could not be seen. It becomes a gap.
 */
export interface Doubt {
  kind: 'doubt';
  site: ResolvedSite | undefined;
  /** What was missed, and what to do about it. */
  message: string;
  /** It is left out when a finding explains one of these. */
  subscriptions: readonly SubscriptionState[];
  streams: readonly StreamState[];
}

export type Check = (program: Program, links: Links) => (Suspicion | Doubt)[];

/** A related location, if its site is known. */
export function relate(program: Program, site: number | undefined, message: string): Related[] {
  const resolved = program.siteOf(site);
  return resolved ? [{ message, location: resolved.location }] : [];
}
