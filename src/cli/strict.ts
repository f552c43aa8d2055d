import type { Results } from '../report/results';

export interface StrictOptions {
  strict?: boolean;
}

/** With `--strict`, a success that has gaps is no success. */
export function strictCode(code: number, { gaps }: Results, { strict }: StrictOptions): number {
  return strict && code === 0 && gaps.length > 0 ? 2 : code;
}
