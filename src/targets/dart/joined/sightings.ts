// What one look at an isolate finds.
import type { Clue } from './sites';

export interface SourceSighting {
  readonly identity: number;
  readonly api: string;
  readonly type: string;
  /** The variable or the field that holds it. */
  readonly label?: string | undefined;
  /** A static variable leads to it, and not through an owner that was disposed. */
  readonly isPermanent: boolean;
  readonly isTimer?: boolean;
  /** The events that wait for its first listener. */
  readonly unheard?: number;
}

export interface OwnerSighting {
  readonly identity: number;
  readonly name: string;
  /** The teardown that its state shows to have run, if any. */
  readonly endedBy: string | undefined;
}

/** What a handler shows of the subscription that it belongs to. */
export interface HandlerFacts {
  readonly clue?: Clue | undefined;
  readonly owner?: OwnerSighting | undefined;
}

export interface SubscriptionSighting extends HandlerFacts {
  /** The same for one subscription in every look. */
  readonly key: string;
  readonly source: SourceSighting;
  readonly method: string;
  readonly stages: readonly string[];
  readonly isPaused?: boolean;
  readonly pending?: number;
}

export interface Sightings {
  readonly sources: SourceSighting[];
  readonly subscriptions: SubscriptionSighting[];
  /** The look ran into one of its limits, so what it did not find may still be there. */
  isCut: boolean;
}
