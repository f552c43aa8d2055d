import { gapKey, type Gap } from '../findings/gap';
import { counted } from '../findings/units';
import { merge, type Finding } from '../findings/verdict';
import { groupBy } from '../groups';
import { NO_TOTALS, type Totals } from '../model/model';
import type { Results } from './results';
import { totalsLine } from './text';

/** What one recording came to. */
export interface Part {
  readonly name: string;
  readonly findings: Finding[];
  readonly gaps: Gap[];
  readonly totals: Totals;
}

function sum(a: Totals, b: Totals): Totals {
  return {
    listened: a.listened + b.listened,
    live: a.live + b.live,
    pending: a.pending + b.pending,
    dropped: a.dropped + b.dropped,
  };
}

/** A gap that only some of the recordings have names them. */
function mergeGaps(parts: readonly Part[]): Gap[] {
  const all = parts.flatMap(({ name, gaps }) => gaps.map((gap) => ({ name, gap })));
  return [...groupBy(all, ({ gap }) => gapKey(gap)).values()].flatMap((same) => {
    const gap = same[0]?.gap;
    if (!gap || same.length === parts.length) return gap ?? [];
    const names = same.map(({ name }) => name).join(', ');
    return { ...gap, message: `In ${names}: ${gap.message}` };
  });
}

/** The results of several recordings, as of the shards of one job. */
export function mergeResults(parts: readonly Part[]): Results {
  const totals = parts.map((part) => part.totals).reduce(sum, NO_TOTALS);
  const all = parts.flatMap(({ findings }) => findings);
  // The first of the findings on a line speaks for them, so that must be a proven one.
  const isLikely = ({ certainty }: Finding): number => Number(certainty === 'likely');
  const findings = merge([{ findings: all.toSorted((a, b) => isLikely(a) - isLikely(b)) }]);
  const origin = parts.length > 1 ? ` in ${counted(parts.length, 'recording')}` : '';
  return {
    findings: parts.length > 1 ? findings : all,
    gaps: mergeGaps(parts),
    scope: totalsLine(totals) + origin,
    totals,
  };
}
