// Intervals, and the timeouts and animation frames whose handlers set the next.
import type { ApiDescription } from '../../../catalogue/entries';
import { FRAME_LOOPS } from '../../../catalogue/page';
import { INTERVALS, TIMER_CHAINS } from '../../../catalogue/timers';
import { seeThrough } from '../../adapters/patch';
import { fingerprint } from '../../probe/fingerprint';
import { moveHeapMark } from '../../probe/heap-marks';
import type { Lifetime } from '../../probe/lifetimes';
import type { Probe } from '../../probe/probe';
import { NO_SITE, type Site } from '../../probe/sites';
import type { Origin, StreamReader } from '../../probe/streams';
import type { SubscriptionReader, Tracked } from '../../probe/tracked';
import { afterThisTask } from '../../probe/weak';
import { afterCall, type Call, type Watcher, type ZonedMethods } from '../natives';

/** A timeout up to this long may be a part of showing a view. */
const SHORT_MS = 500;
const PRUNE_EVERY = 256;

type Type = 'setInterval' | 'setTimeout' | 'requestAnimationFrame';

const APIS: Record<Type, ApiDescription> = {
  setInterval: INTERVALS,
  setTimeout: TIMER_CHAINS,
  requestAnimationFrame: FRAME_LOOPS,
};

/** What all timers of one site have in common. It stands in the graph as their source. */
interface Clock {
  readonly type: Type;
  readonly site: Site;
  delay: number;
}

/** An interval, or a series of steps of which each one's handler sets the next. */
interface Repetition {
  readonly clock: Clock;
  readonly feeds: Origin | undefined;
  /** That of its first handler. */
  readonly fingerprint: number;
  tracked?: Tracked;
  /** The id of its pending timer. */
  id: unknown;
  ticks: number;
  /** The stand-in that the browser has for its handler. */
  handler?: unknown;
  /** Its lifetimes, until it has shown that it repeats. */
  pendingLifetimes: Lifetime[] | undefined;
}

const isDirect = (site: Site): boolean => site.isDirect;

export class PageTimers {
  private readonly clocks = new Map<string, Clock>();
  /** Frames are numbered apart from timers. */
  private readonly timers = new Map<unknown, Repetition>();
  private readonly frames = new Map<unknown, Repetition>();
  private readonly readers = new Map<Type, SubscriptionReader<Repetition>>();
  /** When each is due, by its id. */
  private readonly shortTimeouts = new Map<unknown, number>();
  private running: Repetition | undefined;

  constructor(
    private readonly probe: Probe,
    zoned: ZonedMethods,
  ) {
    for (const type of Object.keys(APIS) as Type[]) {
      this.readers.set(type, readerOf(probe, APIS[type]));
      zoned.watch(globalThis, type, (call) => this.setting(type, call));
    }
    zoned.watch(globalThis, 'clearInterval', this.clearing(this.timers));
    zoned.watch(globalThis, 'clearTimeout', this.clearing(this.timers));
    zoned.watch(globalThis, 'cancelAnimationFrame', this.clearing(this.frames));
  }

  get isWaiting(): boolean {
    this.forgetPastTimeouts();
    return this.shortTimeouts.size > 0;
  }

  private forgetPastTimeouts(): void {
    const now = this.probe.host.now();
    for (const [id, dueAt] of this.shortTimeouts) if (dueAt < now) this.shortTimeouts.delete(id);
  }

  /** A framework's own count too, such as the one by which React holds a lazy view back. */
  private noteTimeout(id: unknown, delay: unknown): void {
    if (this.running || typeof delay !== 'number' || delay > SHORT_MS) return;
    if (this.shortTimeouts.size % PRUNE_EVERY === PRUNE_EVERY - 1) this.forgetPastTimeouts();
    this.shortTimeouts.set(id, this.probe.host.now() + delay);
  }

  private tableOf({ clock }: Repetition): Map<unknown, Repetition> {
    return clock.type === 'requestAnimationFrame' ? this.frames : this.timers;
  }

  private setting(type: Type, call: Call): ReturnType<Watcher> {
    const [handler] = call.args;
    if (typeof handler !== 'function') return undefined;
    const repetition =
      this.restarted(type) ?? this.continued(type, handler) ?? this.repetitionOf(type, call);
    if (repetition) {
      call.args[0] = seeThrough(handler, () => {
        this.probe.guard(() => this.run(repetition));
        return undefined;
      });
      repetition.handler = call.args[0];
      if (repetition.tracked?.id) moveHeapMark(repetition.tracked.id, repetition.handler);
    }
    return (id, isFaked) => {
      // A timer on the clock of `fakeAsync` goes with that clock.
      if (isFaked) {
        if (!repetition?.pendingLifetimes) repetition?.tracked?.end('cancelled');
        return;
      }
      if (type === 'setTimeout') this.noteTimeout(id, call.args[1]);
      if (!repetition) return;
      repetition.id = id;
      this.tableOf(repetition).set(id, repetition);
    };
  }

  /** RxJS changes an interval's delay by clearing it in its own handler, and setting another. */
  private restarted(type: Type): Repetition | undefined {
    const { running } = this;
    if (type !== 'setInterval' || running?.clock.type !== type) return undefined;
    return running.id === undefined && !this.probe.caller.serving ? running : undefined;
  }

  /** A loop that is followed already needs no stack for each step, which may be 60 a second. */
  private continued(type: Type, handler: unknown): Repetition | undefined {
    const { running } = this;
    if (type === 'setInterval' || running?.clock.type !== type) return undefined;
    const isBetweenSteps = running.id === undefined && !running.pendingLifetimes;
    return isBetweenSteps && running.fingerprint === fingerprint(handler) ? running : undefined;
  }

  private repetitionOf(type: Type, { args, entry }: Call): Repetition | undefined {
    const { probe, running } = this;
    const isInterval = type === 'setInterval';
    const site = probe.sampler.siteOf(entry, type, args[0], isInterval ? undefined : isDirect);
    if (site === NO_SITE) return undefined;
    const clock = this.clockAt(site, type);
    clock.delay = typeof args[1] === 'number' ? args[1] : 0;
    if (!isInterval && running?.clock === clock && running.id === undefined) return running;

    const feeds = probe.caller.serving?.();
    const repetition: Repetition = {
      clock,
      feeds,
      fingerprint: fingerprint(args[0]),
      id: undefined,
      ticks: 0,
      pendingLifetimes: [],
    };
    const reader = this.readers.get(type) as SubscriptionReader<Repetition>;
    const tracked = probe.subscriptions.prepare(repetition, reader, type, site, probe.host.now());
    repetition.tracked = tracked;
    repetition.pendingLifetimes = probe.lifetimes.around(tracked, probe.markAt(site));
    // A library may use an interval as a timeout, and clear it when it first runs.
    if (isInterval && site.isDirect && !feeds) this.follow(repetition);
    return repetition;
  }

  private clockAt(site: Site, type: Type): Clock {
    const key = `${type} ${site.key}`;
    const clock = this.clocks.get(key) ?? { type, site, delay: 0 };
    this.clocks.set(key, clock);
    return clock;
  }

  /** Its handler is about to run. */
  private run(repetition: Repetition): void {
    if (repetition.clock.type !== 'setInterval') this.forget(repetition);
    repetition.ticks++;
    this.running = repetition;
    afterThisTask(() => this.probe.guard(() => this.ran(repetition)));
  }

  private ran(repetition: Repetition): void {
    this.running = undefined;
    const { id, tracked, pendingLifetimes } = repetition;
    if (pendingLifetimes) return id === undefined ? undefined : this.follow(repetition);
    if (id === undefined) tracked?.end('done');
    else if (tracked?.owner?.record.disposal) tracked.touch();
  }

  private follow(repetition: Repetition): void {
    const { tracked, pendingLifetimes = [] } = repetition;
    if (!tracked) return;
    repetition.pendingLifetimes = undefined;
    this.probe.follow(tracked);
    for (const lifetime of pendingLifetimes) this.probe.lifetimes.hold(lifetime, tracked);
  }

  private forget(repetition: Repetition): void {
    this.tableOf(repetition).delete(repetition.id);
    repetition.id = undefined;
  }

  private clearing(table: Map<unknown, Repetition>): Watcher {
    return afterCall(({ args: [id] }) => {
      if (table === this.timers) this.shortTimeouts.delete(id);
      // The browser takes an id as a string too.
      const repetition = table.get(typeof id === 'string' ? Number(id) : id);
      if (!repetition) return;
      this.forget(repetition);
      // A handler may clear its own timer before it sets the next.
      if (repetition !== this.running && !repetition.pendingLifetimes)
        repetition.tracked?.end('cancelled');
    });
  }
}

function readerOf(probe: Probe, api: ApiDescription): SubscriptionReader<Repetition> {
  const clockReader: StreamReader<Clock> = {
    api,
    read: ({ type, delay, site }) => ({
      type,
      detail: type === 'requestAnimationFrame' ? undefined : `${Math.round(delay)} ms`,
      timer: true,
      site: site.id,
    }),
  };
  return {
    api,
    orphaned: ({ ticks }) => ticks,
    parts: (repetition) => ({ held: [repetition.handler], notes: [repetition] }),
    read: ({ clock, ticks, feeds }) => ({
      state: 'active',
      events: ticks,
      inputs: [{ stream: probe.streams.touch(clock, clockReader), stages: [] }],
      feeds: probe.streams.idOf(feeds),
    }),
  };
}
