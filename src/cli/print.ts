import type { Finding } from '../findings/verdict';
import type { Totals } from '../model/model';
import { jsonReport } from '../report/json';
import { sarifReport } from '../report/sarif';
import { textReport, wantsColour } from '../report/text';

export const FORMATS = ['text', 'json', 'sarif'] as const;
export type Format = (typeof FORMATS)[number];

/** For `lint` and `report`, whose stdout is their own. */
export function print(
  format: Format,
  findings: Finding[],
  { scope, totals, problems }: { scope: string; totals?: Totals; problems?: string[] },
): void {
  // A reader such as `head` may stop early.
  process.stdout.on('error', () => undefined);
  process.stdout.write(
    format === 'json'
      ? jsonReport(findings, totals)
      : format === 'sarif'
        ? sarifReport(findings, problems)
        : textReport(findings, scope, wantsColour(process.stdout)),
  );
}
