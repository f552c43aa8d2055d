import type { SubscriptionRecord } from '../../instrumentation/protocol/telemetry';
import { number } from '../findings/units';
import { shortLocation } from '../source/location';
import type { GraphNode, State } from './snapshot';

/** Worst first. */
export const STATES: readonly State[] = [
  'leaked',
  'paused',
  'active',
  'errored',
  'cancelled',
  'done',
];

/** A shape for each state, so that none is told by colour alone. */
export const STATE_MARKS: Record<State, string> = {
  leaked: '▲',
  paused: '‖',
  active: '●',
  errored: '!',
  cancelled: '×',
  done: '✓',
};

export const CLEARED_TEXT = 'The last run found this, and the new run has not, so far.';

export function titleOf({ label, method, topic }: SubscriptionRecord): string {
  return label ?? (topic ? `${method} '${topic}'` : method);
}

export function countsText({ counts }: Pick<GraphNode, 'counts'>): string {
  const present = STATES.filter((state) => counts[state] > 0);
  if (present.length === 0) return 'no listener';
  return present.map((state) => `${number(counts[state])} ${state}`).join(', ');
}

/** For an export, which has no theme. */
export const STATE_COLOURS: Record<State, string> = {
  leaked: '#bf8803',
  paused: '#1a85ff',
  active: '#388a34',
  errored: '#e51400',
  cancelled: '#767676',
  done: '#767676',
};

export function labelLines(node: GraphNode): string[] {
  if (node.role === 'stage') return [node.title];
  const where = node.location ? shortLocation(node.location) : '';
  return [node.title, where, `${STATE_MARKS[node.state]} ${countsText(node)}`];
}

/** SVG and Mermaid take a character by its number, so nothing of the program's can be markup. */
export function encoded(text: string, prefix: '&#' | '#'): string {
  return text
    .replace(/\p{C}/gu, ' ')
    .replace(/[^\p{L}\p{N} .,:_-]/gu, (character) => `${prefix}${character.codePointAt(0)};`);
}
