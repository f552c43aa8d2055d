import type { Results } from '../report/results';
import { totalsLine } from '../report/text';
import type { Session } from '../session/session';
import type { FindingFilter } from './baseline';

/** What a session has come to, less the findings that a baseline accepts. */
export function resultsOf(session: Session, onlyNew: FindingFilter): Results {
  const totals = session.totals();
  const findings = onlyNew(session.findings());
  return { findings, gaps: session.gaps(), scope: totalsLine(totals), totals };
}
