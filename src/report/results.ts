import type { Gap } from '../findings/gap';
import type { Finding } from '../findings/verdict';
import type { Totals } from '../model/model';

/** What a run, a recording or a lint came to. Every format is written from this. */
export interface Results {
  readonly findings: readonly (Finding & { level?: string })[];
  readonly gaps: readonly Gap[];
  /** What was looked at, in a few words. */
  readonly scope: string;
  readonly totals?: Totals;
}
