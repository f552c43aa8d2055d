import { jsonReport } from '../report/json';
import type { Results } from '../report/results';
import { sarifReport } from '../report/sarif';
import { textReport, wantsColour } from '../report/text';

export const FORMATS = ['text', 'json', 'sarif'] as const;
export type Format = (typeof FORMATS)[number];

const WRITERS: Record<Format, (results: Results) => string> = {
  text: (results) => textReport(results, wantsColour(process.stdout)),
  json: jsonReport,
  sarif: sarifReport,
};

/** For `lint` and `report`, whose stdout is their own. */
export function print(format: Format, results: Results): void {
  // A reader such as `head` may stop early.
  process.stdout.on('error', () => undefined);
  process.stdout.write(WRITERS[format](results));
}
