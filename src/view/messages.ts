import type { Location, Snapshot } from './snapshot';

/** From the editor or the command to the inspector page. */
export type ToPage = { type: 'snapshot'; snapshot: Snapshot };

/** From the inspector page. */
export type FromPage = { type: 'ready' } | { type: 'reveal'; location: Location } | { type: 'demo' };
