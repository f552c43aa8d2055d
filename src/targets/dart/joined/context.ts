import type { Classes } from './classes';
import type { Learnt } from './heap';
import type { Ledger } from './ledger';
import type { Reader } from './reader';
import type { Call } from './service';
import type { Sites } from './sites';

/** What the parts that watch one isolate share. */
export interface Context {
  readonly call: Call;
  readonly reader: Reader;
  readonly ledger: Ledger;
  readonly sites: Sites;
  readonly classes: Classes;
  readonly learnt: Learnt;
  /** Reads and reports now. */
  readonly poll: () => Promise<void>;
}
