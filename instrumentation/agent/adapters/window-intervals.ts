// An emulated window has timer functions of its own, whose handles are numbers.
import timers from 'node:timers';
import { INTERVALS } from '../../catalogue/timers';
import type { Probe } from '../probe/probe';
import { NO_SITE } from '../probe/sites';
import type { Origin, StreamReader } from '../probe/streams';
import type { SubscriptionReader, Tracked } from '../probe/tracked';
import { after } from './patch';

interface Interval {
  readonly feeds: Origin | undefined;
  tracked?: Tracked;
}

const CLOCK_READER: StreamReader<object> = {
  api: INTERVALS,
  read: () => ({ type: 'setInterval', timer: true }),
};

/** Spies and fake timers carry their state as properties, which a wrapper would hide. */
export function isTestDouble(method: unknown): boolean {
  return typeof method !== 'function' || Object.keys(method).length > 0;
}

export function watchWindowIntervals(probe: Probe, window: Window): void {
  const methods: unknown[] = [window.setInterval, window.clearInterval, window.clearTimeout];
  // Vitest leaves Node's own functions in place, and those are watched already.
  if (methods.includes(timers.setInterval) || methods.some(isTestDouble)) return;

  const running = new Map<unknown, Interval>();
  const reader: SubscriptionReader<Interval> = {
    api: INTERVALS,
    endingIfCollected: 'cancelled',
    orphaned: () => 0,
    read: ({ feeds }) => ({
      state: 'active',
      inputs: [{ stream: probe.streams.touch(running, CLOCK_READER), stages: [] }],
      feeds: probe.streams.idOf(feeds),
    }),
  };
  after(probe, window, 'setInterval', (_self, [handler], handle, entry) => {
    const site = probe.sampler.siteOf(entry, 'setInterval', handler, ({ isDirect }) => isDirect);
    if (site === NO_SITE) return;
    const interval: Interval = { feeds: probe.caller.serving?.() };
    running.set(handle, interval);
    interval.tracked = probe.listen(interval, reader, 'setInterval', site);
  });
  for (const name of ['clearInterval', 'clearTimeout']) {
    after(probe, window, name, (_self, [handle]) => {
      running.get(handle)?.tracked?.end('cancelled');
      running.delete(handle);
    });
  }
}
