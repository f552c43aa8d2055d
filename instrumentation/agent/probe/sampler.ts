import type { Entry } from '../../library/hook';
import { Budget } from '../../protocol/budget';
import type { Caller } from './caller';
import { fingerprint } from './fingerprint';
import { NO_SITE, type Site, type Sites } from './sites';

/** A stack costs about 25 µs. This allows a start-up of 40 ms, and then about 1% of the time. */
const STACKS = { capacity: 1500, refill: 40 };
/**
 * Past that, a call whose subscriptions pile up is compared with the last one's frame, which costs a
 * fifth of a stack. Those are the subscriptions that the user will look at.
 */
const COMPARISONS = { capacity: 6000, refill: 100 };
const COMPARISONS_PER_STACK = 5;
/** Where a stream or operator was made is only a label, so each type gets fewer. */
const LABELS = { capacity: 200, refill: 3 };
/** Many sources that last are made at start-up, so all types share this many more, once. */
const FIRST_LABELS = 1000;
/** A handler's first calls always get a stack, so a hot loop elsewhere cannot hide a new site. */
const ALWAYS_FIRST = 16;
const THEN_ONE_IN = 1024;
/** A handler with more calls than this between two flushes would use up the stacks of all others. */
const HOT = 64;
/** Event types can be request ids, so the table starts afresh at this size. */
const MAX_HISTORIES = 5000;

/** What stacks have shown of the calls that share a handler. */
interface History {
  calls: number;
  site: Site;
  /** The same site, for a call that gets no stack. It is made once, so that such a call allocates nothing. */
  guess: Site | undefined;
  /** They came from several sites, so the last one says nothing of the next. */
  isMixed: boolean;
  /** The most subscriptions that `site` has lately had live. */
  mostLive: number;
  /** The flush after which it was last called, and how often since. */
  flush: number;
  recentCalls: number;
  /** It was hot before that flush, too. */
  wasHot: boolean;
}

/** Says whether an adapter follows what is made at a site. `kind` is what it gave to `siteOf`. */
export type SiteFilter = (site: Site, kind: unknown) => boolean;

/** Decides which calls are worth a stack. */
export class Sampler {
  /** Takes every stack, as in tests, or in a page, where sites are free. */
  isExhaustive = false;
  private exhaustiveStacks = Infinity;
  /** The clock of the agent's budgets. Reading it is cheaper than reading the time. */
  flushes = 0;
  /** Told of a call that may be the user's, and whose site could be neither taken nor guessed. */
  onUnplaced: ((near: Site) => void) | undefined;
  private readonly stacks = this.budget(STACKS);
  private readonly comparisons = this.budget(COMPARISONS);
  private firstLabels = FIRST_LABELS;
  private histories = new Map<unknown, Map<number, History>>();
  private historyCount = 0;
  private readonly labelBudgets = new Map<unknown, Budget>();
  /** Weak, because a class that the program lets go of must not be kept. */
  private readonly classBudgets = new WeakMap<object, Budget>();

  constructor(
    private readonly sites: Sites,
    private readonly caller: Caller,
    private readonly liveAt: (site: Site) => number,
  ) {}

  /** A budget that regains `refill` at each flush. */
  budget(terms: { capacity: number; refill: number }): Budget {
    return new Budget({ ...terms, clock: () => this.flushes });
  }

  /** Takes every stack again, until it has taken this many. */
  beExhaustiveFor(stacks: number): void {
    this.isExhaustive = true;
    this.exhaustiveStacks = stacks;
  }

  /**
   * The site of a subscription. `kind` is whatever else tells calls apart, such as an event type.
   * With `mayInfer`, a package may act for the user's last call into it.
   */
  siteOf(
    entry: Entry,
    kind: unknown,
    handler: unknown,
    isWanted?: SiteFilter,
    mayInfer = false,
  ): Site {
    const { mark } = this.caller;
    // A mark tells apart the calls that share a handler, so that their owners need no stack.
    const hash = (fingerprint(handler) ^ (mark?.id ?? 0)) & 0x3fffffff;
    const history = this.historyOf(kind, hash);
    if (!this.isStackDue(history)) {
      if (mark?.isAt(history.site)) return history.site;
      if (!this.isPilingUp(history) || !this.comparisons.take()) return this.guess(history);
      if (this.sites.isCalledFrom(entry, history.site)) return history.site;
      this.comparisons.spend(COMPARISONS_PER_STACK);
    }

    const captured = this.capture(entry, undefined, mayInfer);
    const site = !isWanted || isWanted(captured, kind) ? captured : NO_SITE;
    if (history.calls > 1 && site.key !== history.site.key) history.isMixed = true;
    if (site !== history.site) {
      history.guess = undefined;
      history.mostLive = 0;
    }
    history.site = site;
    return site;
  }

  /** The program has begun to serve, so what it makes from now on mostly goes with a request. */
  endStartUp(): void {
    this.firstLabels = 0;
  }

  /** The site of something less important, or none if many of its kind were just seen. */
  sample(entry: Entry, kind: unknown, cost = 1, newborn?: object): Site {
    return this.sampleWithin(this.labelBudget(kind), entry, cost, newborn);
  }

  /** The same, where only a call of the user's within `depth` frames matters. A framework's stacks are deep. */
  sampleNear(entry: Entry, kind: unknown, depth: number, newborn?: object): Site {
    if (!this.mayLabel(this.labelBudget(kind), 1, newborn)) return NO_SITE;
    return this.sites.capture(entry, newborn, depth);
  }

  /** The same as `sample`, for a hot caller that keeps its budget to save the look-up. */
  sampleWithin(budget: Budget, entry: Entry, cost: number, newborn?: object): Site {
    return this.mayLabel(budget, cost, newborn) ? this.capture(entry, newborn) : NO_SITE;
  }

  labelBudget(kind: unknown): Budget {
    const table = typeof kind === 'function' ? this.classBudgets : this.labelBudgets;
    let budget = table.get(kind as object);
    if (!budget) {
      budget = this.budget(LABELS);
      table.set(kind as object, budget);
    }
    return budget;
  }

  private mayLabel(budget: Budget, cost: number, newborn: object | undefined): boolean {
    if (this.isExhaustive || budget.take(cost)) return true;
    if (!newborn || this.firstLabels === 0) return false;
    this.firstLabels--;
    return true;
  }

  private capture(entry: Entry, newborn?: object, mayInfer = false): Site {
    if (this.isExhaustive && --this.exhaustiveStacks === 0) this.isExhaustive = false;
    return mayInfer ? this.sites.captureOrInfer(entry) : this.sites.capture(entry, newborn);
  }

  private beginPeriod(history: History): void {
    history.wasHot = history.recentCalls > HOT && history.flush === this.flushes - 1;
    history.flush = this.flushes;
    history.recentCalls = 0;
    history.mostLive = Math.min(history.mostLive, this.liveAt(history.site));
  }

  private isStackDue(history: History): boolean {
    if (history.flush !== this.flushes) this.beginPeriod(history);
    const calls = ++history.calls;
    const isHot = ++history.recentCalls > HOT || history.wasHot;
    if (calls <= ALWAYS_FIRST || calls % THEN_ONE_IN === 0 || this.isExhaustive) return true;
    // The calls of several sites cannot be guessed, so they get all the stacks that there are.
    const isGuessable = !history.isMixed && (isHot || history.site === NO_SITE);
    return !isGuessable && this.stacks.take();
  }

  private isPilingUp(history: History): boolean {
    if (history.site === NO_SITE) return false;
    const live = this.liveAt(history.site);
    const isMost = live > history.mostLive;
    // A few come and go all the time in a server. Once a crowd has gone, a pile begins from nothing.
    if (isMost || (live === 0 && history.mostLive >= HOT)) history.mostLive = live;
    return isMost;
  }

  private guess(history: History): Site {
    if (history.isMixed) this.onUnplaced?.(history.site);
    if (history.isMixed || history.site === NO_SITE) return NO_SITE;
    history.guess ??= { ...history.site, isGuessed: true };
    return history.guess;
  }

  private historyOf(kind: unknown, hash: number): History {
    const found = this.histories.get(kind)?.get(hash);
    if (found) return found;
    if (++this.historyCount > MAX_HISTORIES) {
      this.histories = new Map();
      this.historyCount = 0;
    }
    const history: History = {
      calls: 0,
      site: NO_SITE,
      guess: undefined,
      isMixed: false,
      mostLive: 0,
      flush: this.flushes,
      recentCalls: 0,
      wasHot: false,
    };
    const ofKind = this.histories.get(kind) ?? new Map<number, History>();
    this.histories.set(kind, ofKind.set(hash, history));
    return history;
  }
}
