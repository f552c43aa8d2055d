import type { Gap } from '../findings/gap';
import type { Finding } from '../findings/verdict';
import type { Totals } from '../model/model';

/** What a kind of finding means, and what is usually done about it. */
export interface Explanation {
  readonly description: string;
  readonly help: string;
}

/** Only lint gives a level. */
export type Result = Finding & { level?: string };

/** What a run, a recording or a lint came to. Every format is written from this. */
export interface Results {
  readonly findings: readonly Result[];
  readonly gaps: readonly Gap[];
  /** What was looked at, in a few words. */
  readonly scope: string;
  readonly totals?: Totals;
  /** For lint, its rules by their names. */
  readonly rules?: Readonly<Record<string, Explanation>>;
}
