// What one look at an isolate finds.
import type { Wait } from '../../../../instrumentation/library/hook';
import type { Instance } from './service';
import type { Clue } from './sites';

/** Two offsets in a file. */
export interface FileRange {
  readonly file: string;
  readonly start: number;
  readonly end: number;
}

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
  readonly events?: number | undefined;
  /** It has an `onCancel` of the user's. */
  readonly hasCleanUp?: boolean;
  readonly abandoned?: { readonly how: 'kept' | 'still-added'; readonly clue: Clue | undefined };
  /** The `close` that has not finished. */
  readonly closedAt?: Clue;
}

export interface OwnerSighting {
  readonly identity: number;
  readonly name: string;
  /** There is none for an owner that is only inferred. */
  readonly object?: Instance;
  /** The teardown that is known to have run, if any. */
  readonly endedBy?: string | undefined;
  /** Its teardown, if nothing shows whether that has run. */
  readonly unseenTeardown?: { readonly method: string; readonly body: FileRange };
}

/** What a handler shows of the subscription that it belongs to. */
export interface HandlerFacts {
  readonly clue?: Clue | undefined;
  readonly handler?: Instance;
  owner?: OwnerSighting | undefined;
}

export interface SubscriptionSighting extends HandlerFacts {
  /** The same for one subscription in every look. */
  readonly key: string;
  readonly source: SourceSighting;
  readonly method: string;
  readonly stages: readonly string[];
  readonly isPaused?: boolean;
  readonly pausedAt?: Clue | undefined;
  readonly pending?: number;
  readonly events?: number | undefined;
  readonly waits?: Wait | undefined;
  /** The broadcast that it passes its events to. */
  readonly feeds?: SourceSighting;
}

export interface Sightings {
  readonly sources: SourceSighting[];
  readonly subscriptions: SubscriptionSighting[];
  /** The look ran into one of its limits, so what it did not find may still be there. */
  isCut: boolean;
}
