import type { Gap } from '../findings/gap';
import { merge, type Finding } from '../findings/verdict';
import { NO_TOTALS, totalsOf } from '../model/model';
import type { Review } from './review';

/** What remains of the programs that ended long ago, so that a server may fork without end. */
export class Archive {
  programs = 0;
  totals = NO_TOTALS;
  findings: Finding[] = [];

  /** Returns the program's gaps, which the caller keeps. */
  add(review: Review): Gap[] {
    const verdict = review.verdict();
    this.programs++;
    this.totals = totalsOf([review.program], this.totals);
    this.findings = merge([this, verdict]);
    return verdict.gaps;
  }
}
