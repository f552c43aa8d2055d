import type { Backlogs } from './backlogs';
import type { Calls } from './calls';
import type { Code } from './code';
import type { Handlers } from './handlers';
import type { Heap } from './heap';
import type { Objects } from './objects';
import type { Owners } from './owners';
import type { Relays } from './relays';

/** What one look at an isolate reads it with. */
export interface Tools {
  readonly objects: Objects;
  readonly code: Code;
  readonly calls: Calls;
  readonly owners: Owners;
  readonly handlers: Handlers;
  readonly backlogs: Backlogs;
  readonly relays: Relays | undefined;
  /** Only a check of the heap has it. */
  readonly heap: Heap | undefined;
}
