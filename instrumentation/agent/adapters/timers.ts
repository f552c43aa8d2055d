// Watches the intervals and timer chains that the user's code starts in Node, itself or through a package.
import { executionAsyncId } from 'node:async_hooks';
import timers from 'node:timers';
import type { ApiDescription } from '../../catalogue/entries';
import { INTERVALS, TIMER_CHAINS } from '../../catalogue/timers';
import type { Lifetime } from '../probe/lifetimes';
import type { Probe } from '../probe/probe';
import { NO_SITE, type Site } from '../probe/sites';
import type { Origin, StreamReader } from '../probe/streams';
import type { Parts, SubscriptionReader, Tracked } from '../probe/tracked';
import { afterThisTask, weakRef } from '../probe/weak';
import type { AsyncContext } from './async-context';
import { Stamp } from '../probe/stamp';
import { after, symbolOf, type Method } from './patch';

/** Most timeouts are no chain. After so many of a site's, only one in as many is looked at. */
const ALWAYS_LOOKED_AT = 64;
/** The table of pending steps is cleared of spent ones when it has grown by this many. */
const PRUNE_EVERY = 256;

/** The private fields of Node's `Timeout` that are read here. */
interface Timeout {
  readonly _destroyed: boolean;
  readonly _idleTimeout: number;
  readonly _onTimeout: unknown;
  readonly _timerArgs: unknown;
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
  /** Those of a chain's first timeout. They hold it only once it has turned out to be a chain. */
  lifetimes: readonly Lifetime[] = [];
  isFollowed = false;
  isCleared = false;
  /** A chain outlives its spent timers, which still hold their handlers. Only its timer holds an interval. */
  private pending: WeakRef<Timeout> | undefined = undefined;
  private interval: Timeout | undefined = undefined;

  constructor(
    readonly clock: Clock,
    timer: Timeout,
    readonly feeds: Origin | undefined,
  ) {
    if (clock.type === 'setInterval') this.interval = timer;
    else this.pending = weakRef(timer);
    new Stamped(timer, this);
  }

  get timer(): Timeout | undefined {
    return this.interval ?? this.pending?.deref();
  }

  get isSpent(): boolean {
    return this.timer?._destroyed ?? true;
  }

  goOnWith(timer: Timeout): void {
    this.pending = weakRef(timer);
    new Stamped(timer, this);
  }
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

/** Node, RxJS and our library set timers for ends of their own, which other adapters show. */
const isUsers = (site: Site): boolean => site.isDirect || site.isByPackage;

function tick(repetition: Repetition): void {
  if (repetition.ticks === undefined) return;
  repetition.ticks++;
  repetition.tracked.touch();
}

/** Counts an interval's runs without a frame of ours in its handler's stack. */
function countRuns(repetition: Repetition): void {
  const { timer } = repetition;
  if (!timer || timer._destroyed) return;
  let start = timer._idleStart;
  Reflect.defineProperty(timer, '_idleStart', {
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
  private readonly steps = new Map<number, Repetition>();
  /** The same by handler, for a chain with no owner that awaits between its steps. */
  private readonly byHandler = new WeakMap<object, Repetition>();
  private readonly orphans: Repetition[] = [];
  private pruneAt = PRUNE_EVERY;
  private asyncIdKey: symbol | undefined;
  private readonly intervalReader = this.readerOf(INTERVALS);
  private readonly chainReader = this.readerOf(TIMER_CHAINS);

  constructor(
    private readonly probe: Probe,
    private readonly context: AsyncContext,
  ) {
    context.valueOfCallback = (asyncId): Repetition | undefined => this.steps.get(asyncId);
  }

  intervalSet(timer: Timeout, handler: unknown, entry: Method): void {
    const { probe } = this;
    const site = probe.sampler.siteOf(entry, 'setInterval', handler, isUsers, true);
    if (site === NO_SITE) return;
    const interval = new Repetition(
      this.clockAt(site, 'setInterval', timer),
      timer,
      probe.caller.serving?.(),
    );
    interval.isFollowed = true;
    interval.tracked = probe.listen(interval, this.intervalReader, 'setInterval', site);
  }

  timeoutSet(timer: Timeout, handler: object, entry: Method): void {
    const { probe } = this;
    const site = probe.sampler.siteOf(entry, 'setTimeout', handler, isUsers, true);
    if (site === NO_SITE) return;
    const clock = this.clockAt(site, 'setTimeout', timer);
    const mark = probe.markAt(site);
    const chain = this.chainRenewedAt(clock, handler);
    if (chain) return this.renew(chain, timer);

    const calls = ++clock.calls;
    if (!clock.hasChained && calls > ALWAYS_LOOKED_AT && calls % ALWAYS_LOOKED_AT !== 0) return;
    const first = new Repetition(clock, timer, probe.caller.serving?.());
    first.tracked = probe.subscriptions.prepare(
      first,
      this.chainReader,
      'setTimeout',
      site,
      probe.host.now(),
    );
    first.lifetimes = probe.lifetimes.around(first.tracked, mark);
    this.expect(first, timer);
    if (mark && first.lifetimes.length > 0) this.context.carry();
    else this.byHandler.set(handler, first);
  }

  cleared(timer: unknown): void {
    const repetition = Stamped.of(timer);
    // A step may clear its own spent timer before it sets the next.
    if (!repetition || repetition.timer !== timer || repetition === this.context.current) return;
    repetition.isCleared = true;
    if (repetition.isFollowed) repetition.tracked.end('cancelled');
  }

  /** The chain whose step is setting a timeout now, from the site of its earlier ones. */
  private chainRenewedAt(clock: Clock, handler: object): Repetition | undefined {
    const running = this.context.current;
    if (running instanceof Repetition && running.clock === clock) {
      // A step that sets two timeouts begins a second chain.
      const isRenewed = !running.isSpent && this.asyncIdOf(running.timer) !== executionAsyncId();
      return isRenewed ? undefined : running;
    }
    const earlier = executionAsyncId() === 0 ? this.byHandler.get(handler) : undefined;
    return earlier?.clock === clock && earlier.isSpent && !earlier.isCleared ? earlier : undefined;
  }

  private renew(chain: Repetition, timer: Timeout): void {
    const { probe } = this;
    chain.goOnWith(timer);
    this.expect(chain, timer);
    if (chain.lifetimes.length > 0) this.context.carry();
    if (chain.isFollowed && !chain.tracked.isEnded) return tick(chain);

    // A chain that awaits between its steps has been seen to end meanwhile.
    const { site, madeAt } = chain.tracked;
    if (chain.isFollowed)
      chain.tracked = probe.subscriptions.prepare(
        chain,
        this.chainReader,
        'setTimeout',
        site,
        madeAt,
      );
    chain.isFollowed = true;
    chain.clock.hasChained = true;
    probe.follow(chain.tracked);
    for (const lifetime of chain.lifetimes) probe.lifetimes.hold(lifetime, chain.tracked);
    tick(chain);
  }

  private asyncIdOf(timer: Timeout | undefined): number | undefined {
    if (!timer) return undefined;
    this.asyncIdKey ??= symbolOf(timer, 'asyncId') ?? symbolOf(timer, 'async_id_symbol');
    return this.asyncIdKey && (Reflect.get(timer, this.asyncIdKey) as number);
  }

  private expect(chain: Repetition, timer: Timeout): void {
    const asyncId = this.asyncIdOf(timer);
    if (asyncId === undefined) {
      const message =
        'This Node does not let Streamscope follow chains of timeouts. Use a newer Streamscope.';
      return this.probe.gaps.note('timer-chains', message);
    }
    this.steps.set(asyncId, chain);
    if (this.steps.size < this.pruneAt) return;
    const running = executionAsyncId();
    for (const [id, step] of this.steps) {
      const isPending = !step.isSpent && this.asyncIdOf(step.timer) === id;
      if (!isPending && id !== running) this.steps.delete(id);
    }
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

  private countLater(interval: Repetition): void {
    const { orphans } = this;
    // In a run of teardowns, each has cleared its interval before the next begins.
    if (orphans.at(-1)?.isCleared) orphans[orphans.length - 1] = interval;
    else if (orphans.push(interval) === 1)
      afterThisTask(() => orphans.splice(0).forEach(countRuns));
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
      endingOf: ({ isSpent }) => (isSpent ? ending : undefined),
      parts(repetition): Parts {
        const { timer } = repetition;
        return { holder: timer, held: [timer?._onTimeout, timer?._timerArgs], notes: [repetition] };
      },
      isBackground: ({ timer }) => !timer?.hasRef(),
      orphaned: (repetition): number => {
        repetition.ticks ??= 0;
        // Nearly always the teardown clears it before this runs.
        if (repetition.clock.type === 'setInterval') this.countLater(repetition);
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

export function watchTimers(probe: Probe, context: AsyncContext): void {
  const watched = new Timers(probe, context);
  afterTimerCall(probe, 'setInterval', ([handler], timer, entry) =>
    watched.intervalSet(timer, handler, entry),
  );
  afterTimerCall(probe, 'setTimeout', ([handler], timer, entry) =>
    watched.timeoutSet(timer, handler as object, entry),
  );
  afterTimerCall(probe, 'clearInterval', ([timer]) => watched.cleared(timer));
  afterTimerCall(probe, 'clearTimeout', ([timer]) => watched.cleared(timer));
}
