// The ways in which a generated program ends. No error here reaches a subscription, so none is a finding.

export interface Ending {
  /** The last statements of `main`. */
  body: string;
  /** Sent from outside, once the program has printed `READY`. */
  signal?: { name: NodeJS.Signals; isToGroup: boolean };
}

export const READY = 'ready for a signal';

const WAIT = `console.log('${READY}');
  const waiting = setTimeout(() => console.log('no signal came'), 50000);`;

/** A signal that arrived twice would be counted twice. */
const shutDownOn = (signal: string) => `let signals = 0;
  process.on('${signal}', async () => {
    signals++;
    await sleep(300);
    console.log('saved after', signals);
    clearTimeout(waiting);
  });
  ${WAIT}`;

export const ENDINGS: Record<string, Ending> = {
  'runs out of work': { body: '' },
  'sets its exit code': {
    body: `process.exitCode = 3;
  process.once('beforeExit', (code) => console.error('before exit', code));
  process.once('exit', (code) => console.error('exit', code));`,
  },
  'calls exit': { body: 'process.exit(4);' },
  'throws in a task': { body: "setImmediate(() => { throw new Error('fatal'); });" },
  'throws in a teardown': {
    body: `class Last { constructor() { bus.on('last', note); } dispose() { bus.off('last', note); null.field; } }
  setImmediate(() => new Last().dispose());`,
  },
  'leaves a rejection unhandled': { body: "throw new Error('fatal', { cause: { code: 7 } });" },
  'kills itself': {
    body: `process.kill(process.pid, 'SIGTERM');
  await sleep(50000);`,
  },
  'dies of a signal': { body: WAIT, signal: { name: 'SIGINT', isToGroup: true } },
  'shuts down on a signal': {
    body: shutDownOn('SIGTERM'),
    signal: { name: 'SIGTERM', isToGroup: false },
  },
  'shuts down on a signal to its group': {
    body: shutDownOn('SIGINT'),
    signal: { name: 'SIGINT', isToGroup: true },
  },
};
