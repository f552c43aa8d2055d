import type { OwnerRecord } from '../../instrumentation/protocol/telemetry';
import type { LifetimeKind } from '../model/descriptions';
import type { ResolvedSite } from '../model/events';
import type { StreamState, SubscriptionState } from '../model/program';

/** A live subscription whose owner has ended. */
export interface Survivor {
  readonly subscription: SubscriptionState;
  /** With no site there is no line to blame, and a proven leak becomes a gap. */
  readonly site: ResolvedSite | undefined;
  readonly owner: OwnerRecord;
  readonly disposal: NonNullable<OwnerRecord['disposal']>;
  readonly kind: LifetimeKind;
  /** The time that a late release is given has passed. */
  readonly isOverdue: boolean;
}

/** A survivor that is shown to be held. Its source is left out where the telemetry names none. */
export interface Leak extends Survivor {
  readonly source: StreamState | undefined;
}

export function eventsSinceEnd({ record }: SubscriptionState): number {
  const { events = 0, eventsAtDisposal = events } = record;
  return events - eventsAtDisposal;
}
