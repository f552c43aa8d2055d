// Watches the intervals and timer chains that the user's own code starts in Node.
import { executionAsyncId } from 'node:async_hooks';
import timers from 'node:timers';
import type { ApiDescription } from '../../catalogue/entries';
import { INTERVALS, TIMER_CHAINS } from '../../catalogue/timers';
import type { Lifetime } from '../probe/lifetimes';
import type { Probe } from '../probe/probe';
import { NO_SITE, type Site } from '../probe/sites';
import type { Origin, StreamReader } from '../probe/streams';
import type { SubscriptionReader, Tracked } from '../probe/tracked';
import { afterThisTask, weakRef } from '../probe/weak';
import { Stamp, after, symbolOf, type Method } from './patch';

/** Most timeouts are no chain. After so many of a site's, only one in as many is looked at. */
const ALWAYS_LOOKED_AT = 64;
/** The table of pending steps is cleared of spent ones when it has grown by this many. */
const PRUNE_EVERY = 256;

/** The private fields of Node's `Timeout` that are read here. */
interface Timeout {
  readonly _destroyed: boolean;
  readonly _idleTimeout: number;
  /** Node sets it again each time that an interval has run. */
  _idleStart: number;
  hasRef(): boolean;
}

/** What all timers of one site have in common. It stands in the graph as their source. */
interface Clock {
  readonly type: 'setInterval' | 'setTimeout';
  readonly site: Site;
  delay: number;
  calls: number;
  hasChained: boolean;
}

/** An interval, or a series of timeouts of which each one's handler sets the next. */
class Repetition {
  tracked!: Tracked;
  /** Counted only once its owner has ended. */
  ticks: number | undefined = undefined;
  /** The lifetimes of a first timeout, which hold it only if it turns out to be a chain. */
  pendingLifetimes: Lifetime[] | undefined = undefined;

  constructor(
    readonly clock: Clock,
    public timer: Timeout,
    readonly feeds: Origin | undefined,
  ) {}
}

/** The timer holds its repetition, so that the probe need not. */
class Stamped extends Stamp {
  readonly #repetition: Repetition;

  constructor(timer: Timeout, repetition: Repetition) {
    super(timer);
    this.#repetition = repetition;
  }

  static of(timer: unknown): Repetition | undefined {
    const isStamped = typeof timer === 'object' && timer !== null && #repetition in timer;
    return isStamped ? timer.#repetition : undefined;
  }
}

const isDirect = (site: Site): boolean => site.isDirect;

function tick(repetition: Repetition): void {
  if (repetition.ticks === undefined) return;
  repetition.ticks++;
  repetition.tracked.touch();
}

/** Counts an interval's runs without a frame of ours in its handler's stack. */
function countRuns(repetition: Repetition): void {
  let start = repetition.timer._idleStart;
  Reflect.defineProperty(repetition.timer, '_idleStart', {
    get: () => start,
    set(value: number): void {
      start = value;
      tick(repetition);
    },
  });
}

class Timers {
  private readonly clocks = new Map<string, Clock>();
  /** The timeouts that may be renewed, by the id that their handlers will run under. */
  private readonly steps = new Map<number, WeakRef<Timeout>>();
  private pruneAt = PRUNE_EVERY;
  private asyncIdKey: symbol | undefined;
  private readonly intervalReader = this.readerOf(INTERVALS);
  private readonly chainReader = this.readerOf(TIMER_CHAINS);

  constructor(private readonly probe: Probe) {}

  intervalSet(timer: Timeout, handler: unknown, entry: Method): void {
    const site = this.probe.sampler.siteOf(entry, 'setInterval', handler, isDirect);
    if (site === NO_SITE) return;
    const repetition = this.begin(this.clockAt(site, 'setInterval', timer), timer);
    repetition.tracked = this.probe.listen(repetition, this.intervalReader, 'setInterval', site);
  }

  timeoutSet(timer: Timeout, handler: unknown, entry: Method): void {
    const { probe } = this;
    const site = probe.sampler.siteOf(entry, 'setTimeout', handler, isDirect);
    if (site === NO_SITE) return;
    const clock = this.clockAt(site, 'setTimeout', timer);
    const mark = probe.markAt(site);
    const chain = this.runningChain();
    if (chain?.clock === clock) return this.renew(chain, timer);

    const calls = ++clock.calls;
    if (!clock.hasChained && calls > ALWAYS_LOOKED_AT && calls % ALWAYS_LOOKED_AT !== 0) return;
    const first = this.begin(clock, timer);
    first.tracked = probe.subscriptions.prepare(
      first,
      this.chainReader,
      'setTimeout',
      site,
      probe.host.now(),
    );
    first.pendingLifetimes = probe.lifetimes.around(first.tracked, mark);
    this.expect(timer);
  }

  cleared(timer: unknown): void {
    const repetition = Stamped.of(timer);
    if (!repetition || repetition.pendingLifetimes || repetition.timer !== timer) return;
    // A step may clear its own spent timer before it sets the next.
    if (repetition !== this.runningChain()) repetition.tracked.end('cancelled');
  }

  private begin(clock: Clock, timer: Timeout): Repetition {
    const repetition = new Repetition(clock, timer, this.probe.caller.serving?.());
    new Stamped(timer, repetition);
    return repetition;
  }

  private runningChain(): Repetition | undefined {
    const timer = this.steps.get(executionAsyncId())?.deref();
    const chain = Stamped.of(timer);
    return chain?.timer === timer ? chain : undefined;
  }

  private renew(chain: Repetition, timer: Timeout): void {
    chain.timer = timer;
    new Stamped(timer, chain);
    this.expect(timer);
    const lifetimes = chain.pendingLifetimes;
    if (!lifetimes) return tick(chain);
    chain.pendingLifetimes = undefined;
    chain.clock.hasChained = true;
    this.probe.follow(chain.tracked);
    for (const lifetime of lifetimes) this.probe.lifetimes.hold(lifetime, chain.tracked);
  }

  private expect(timer: Timeout): void {
    this.asyncIdKey ??= symbolOf(timer, 'asyncId') ?? symbolOf(timer, 'async_id_symbol');
    if (!this.asyncIdKey) {
      const message =
        'This Node does not let Streamscope follow chains of timeouts. Use a newer Streamscope.';
      return this.probe.gaps.note('timer-chains', message);
    }
    this.steps.set(Reflect.get(timer, this.asyncIdKey) as number, weakRef(timer));
    if (this.steps.size < this.pruneAt) return;
    for (const [id, step] of this.steps)
      if (step.deref()?._destroyed ?? true) this.steps.delete(id);
    this.pruneAt = this.steps.size * 2 + PRUNE_EVERY;
  }

  private clockAt(site: Site, type: Clock['type'], timer: Timeout): Clock {
    let clock = this.clocks.get(site.key);
    if (clock?.type !== type) {
      clock = { type, site, delay: 0, calls: 0, hasChained: false };
      this.clocks.set(site.key, clock);
    }
    clock.delay = timer._idleTimeout;
    return clock;
  }

  private readerOf(api: ApiDescription): SubscriptionReader<Repetition> {
    const ending = api.traits.includes('renews-itself') ? 'done' : 'cancelled';
    const clockReader: StreamReader<Clock> = {
      api,
      read: ({ type, delay, site }) => ({
        type,
        detail: `${Math.round(delay)} ms`,
        timer: true,
        site: site.id,
      }),
    };
    return {
      api,
      // Node holds a timer for as long as it is pending.
      endingIfCollected: ending,
      endingOf: ({ timer }) => (timer._destroyed ? ending : undefined),
      isBackground: ({ timer }) => !timer.hasRef(),
      orphaned(repetition): number {
        repetition.ticks = 0;
        // Nearly always the teardown clears it before this runs.
        afterThisTask(() => {
          if (repetition.clock.type === 'setInterval' && !repetition.timer._destroyed)
            countRuns(repetition);
        });
        return 0;
      },
      read: ({ clock, ticks, feeds }) => ({
        state: 'active',
        events: ticks,
        inputs: [{ stream: this.probe.streams.touch(clock, clockReader), stages: [] }],
        feeds: this.probe.streams.idOf(feeds),
      }),
    };
  }
}

/** The global functions and the exports of `node:timers` are the same, and still are afterwards. */
function afterTimerCall(
  probe: Probe,
  name: 'setInterval' | 'setTimeout' | 'clearInterval' | 'clearTimeout',
  note: (args: unknown[], result: Timeout, entry: Method) => void,
): void {
  const original = timers[name];
  after(probe, timers, name, (_self, args, result, entry) => note(args, result as Timeout, entry));
  // `util.promisify` looks for a symbol on `setTimeout`.
  for (const key of Object.getOwnPropertySymbols(original))
    Reflect.defineProperty(timers[name], key, Object.getOwnPropertyDescriptor(original, key) ?? {});
  if (globalThis[name] === original) Reflect.set(globalThis, name, timers[name]);
}

export function watchTimers(probe: Probe): void {
  const watched = new Timers(probe);
  afterTimerCall(probe, 'setInterval', ([handler], timer, entry) =>
    watched.intervalSet(timer, handler, entry),
  );
  afterTimerCall(probe, 'setTimeout', ([handler], timer, entry) =>
    watched.timeoutSet(timer, handler, entry),
  );
  afterTimerCall(probe, 'clearInterval', ([timer]) => watched.cleared(timer));
  afterTimerCall(probe, 'clearTimeout', ([timer]) => watched.cleared(timer));
}
