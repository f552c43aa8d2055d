import type { ApiEntry } from './entries';

/** Either function clears either kind of timer. */
const CLEARING: ApiEntry['release'] = [
  { by: 'handle-argument', call: 'clearInterval' },
  { by: 'handle-argument', call: 'clearTimeout' },
];

export const INTERVALS: ApiEntry = {
  id: 'interval',
  language: 'javascript',
  noun: 'interval',
  hasAdapter: true,
  acquire: [{ call: 'setInterval', isGlobal: true, handler: 0 }],
  release: CLEARING,
  traits: ['self-driven'],
  advice: { release: 'Keep what setInterval returns, and pass it to clearInterval()' },
};

export const TIMER_CHAINS: ApiEntry = {
  id: 'timer-chain',
  language: 'javascript',
  noun: 'timer chain',
  hasAdapter: true,
  repeatsItself: true,
  acquire: [{ call: 'setTimeout', isGlobal: true, handler: 0 }],
  release: CLEARING.toReversed(),
  traits: ['self-driven', 'renews-itself'],
  advice: { release: 'Keep what each setTimeout returns, and pass the last to clearTimeout()' },
};
