import { MAX_HEAP_MB } from '../../instrumentation/protocol/heap';
import type { Finding } from './verdict';

/** The kinds of finding whose fix releases subscriptions. */
const LEAKS = new Set(['outlived-owner', 'pile-up']);

export const isMeasurable = ({ kind }: Pick<Finding, 'kind'>): boolean => LEAKS.has(kind);

export const COST_OF_MEASURING =
  'Measuring stops the program for a heap snapshot, which takes time and memory. ' +
  `A heap above ${MAX_HEAP_MB} MB is refused.`;
