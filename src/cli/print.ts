import { repositoryOf } from '../files/repository';
import { jsonReport } from '../report/json';
import type { Results } from '../report/results';
import { sarifReport } from '../report/sarif';
import { textReport, wantsColour } from '../report/text';
import { say } from './say';

export const FORMATS = ['text', 'json', 'sarif'] as const;
export type Format = (typeof FORMATS)[number];

const WRITERS: Record<Format, (results: Results) => string> = {
  text: (results) => textReport(results, wantsColour(process.stdout)),
  json: jsonReport,
  sarif: (results) => sarifReport(results, repositoryOf(process.cwd())),
};

/** For `lint` and `report`, whose stdout is their own. */
export function print(format: Format, results: Results): void {
  process.stdout.on('error', ({ code, message }: NodeJS.ErrnoException) => {
    // A reader such as `head` may stop early.
    if (code === 'EPIPE') return;
    say(`Cannot write the output: ${message}`);
    process.once('exit', () => {
      process.exitCode = 2;
    });
  });
  process.stdout.write(WRITERS[format](results));
}
