import { plain } from '../report/plain';

/** Our own words go to stderr, so that stdout stays the program's. */
export function say(message: string): void {
  process.stderr.write(`streamscope: ${plain(message)}\n`);
}
