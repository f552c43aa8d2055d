import type { Certainty, Related } from '../findings/finding';
import type { Gap } from '../findings/gap';
import type { Finding } from '../findings/verdict';
import type { Totals } from '../model/model';
import type { Location } from '../source/location';
import type { Results } from './results';

export interface Report {
  version: 1;
  findings: {
    kind: string;
    certainty?: Certainty | undefined;
    /** For lint: `hint`, `warning` or `error`. */
    level?: string | undefined;
    message: string;
    location: Location;
    related: Related[];
    count: number;
    evidence: string[];
    retainedBytes?: number | undefined;
  }[];
  gaps: readonly Gap[];
  totals?: Totals | undefined;
}

export function messageOf({ summary, advice }: Finding): string {
  return `${summary} ${advice}`;
}

export function jsonReport({ findings, gaps, totals }: Results): string {
  const report: Report = {
    version: 1,
    findings: findings.map((finding) => {
      const { kind, certainty, location, related, count, evidence, retainedBytes } = finding;
      return {
        kind,
        certainty,
        level: finding.level,
        message: messageOf(finding),
        location,
        related,
        count,
        evidence,
        retainedBytes,
      };
    }),
    gaps,
    totals,
  };
  return `${JSON.stringify(report, null, 2)}\n`;
}
