/**
 * How long a source goes on.
 *
 * - `timer`: it runs by itself.
 * - `outside`: something holds it that outlasts the listener's owner.
 * - `own`: it goes with that owner.
 * - `fresh`: a function has just made it, for its own use or for its caller.
 * - `finite`: it ends by itself.
 * - `unknown`: the project does not show it, and no rule speaks.
 */
export type Life = 'timer' | 'outside' | 'own' | 'fresh' | 'finite' | 'unknown';

const LONGEST_FIRST: Life[] = ['timer', 'outside', 'unknown', 'own', 'fresh', 'finite'];

export const isEndless = (life: Life): boolean => life === 'timer' || life === 'outside';

/** Whether it is known to deliver for as long as it exists. */
export const isLasting = (life: Life): boolean => life !== 'unknown' && life !== 'finite';

export function longest(lives: Life[]): Life {
  return LONGEST_FIRST.find((life) => lives.includes(life)) ?? 'unknown';
}

/** The life of something that may be any of these. */
export function agreed(lives: Life[]): Life {
  const [first = 'unknown'] = lives;
  if (lives.every((life) => life === first)) return first;
  return lives.every(isEndless) ? 'outside' : 'unknown';
}
