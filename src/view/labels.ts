import { number } from '../findings/units';
import type { GraphNode, State } from './snapshot';

/** Worst first. */
export const STATES: readonly State[] = ['leaked', 'paused', 'active', 'cancelled', 'done'];

/** A shape for each state, so that none is told by colour alone. */
export const STATE_MARKS: Record<State, string> = {
  leaked: '▲',
  paused: '‖',
  active: '●',
  cancelled: '×',
  done: '✓',
};

export const CLEARED_TEXT = 'The last run found this, and the new run has not, so far.';

export function countsText({ counts }: Pick<GraphNode, 'counts'>): string {
  const present = STATES.filter((state) => counts[state] > 0);
  if (present.length === 0) return 'no listener';
  return present.map((state) => `${number(counts[state])} ${state}`).join(', ');
}
