import { Budget } from '../../../../instrumentation/protocol/budget';
import type { Call, Frame, Ref } from './service';

/**
 * A hit stops the program for 2 to 15 ms. A trap may cost this much at once, and then this share of
 * the time.
 */
export const BUDGETS = {
  main: { burstMs: 160, share: 0.15 },
  minor: { burstMs: 50, share: 0.04 },
} as const;
export type Allowance = (typeof BUDGETS)[keyof typeof BUDGETS];
/** The first hit from a line is what the trap is for, so that is free, for this many lines. */
const FREE_LINES = 400;
/** What a hit costs that we cannot time: the event's way to us, and the resume's way back. */
const ROUND_TRIP_MS = 2;
/**
 * Setting a breakpoint throws away the program's optimised code, so a trap that ran out waits ever
 * longer.
 */
const FIRST_REST_MS = 4000;
const LONGEST_REST_MS = 60_000;

/**
 * Runs while the program is stopped. The function that it may return runs once the program has been
 * let go.
 */
export type OnHit = (frames: Frame[]) => Promise<void | (() => Promise<unknown>)>;

/** Breakpoints on some functions, within a budget. */
export class Trap {
  /** Its budget has run out at some time, so it has missed hits. */
  hasRunOut = false;
  private breakpoints: string[] = [];
  private removed: string[] = [];
  private arming: Promise<void> | undefined;
  private readonly lines = new Set<string>();
  private hitsLeft = Infinity;
  private budget: Budget | undefined;
  private rest = FIRST_REST_MS;
  private restsUntil = 0;

  constructor(
    private readonly call: Call,
    private readonly functions: readonly Ref[],
    readonly onHit: OnHit,
    private readonly allowance: Allowance,
  ) {}

  get isArmed(): boolean {
    return this.breakpoints.length > 0;
  }

  get hasEverRested(): boolean {
    return this.restsUntil > 0;
  }

  /** A hit can arrive before the answer that names its breakpoint, and after its removal. */
  async owns(hit: Ref[]): Promise<boolean> {
    await this.arming;
    return hit.some(({ id }) => this.breakpoints.includes(id) || this.removed.includes(id));
  }

  /** Does nothing while it rests. With `hits`, it is armed for just that many. */
  async arm(hits?: number): Promise<void> {
    if (this.isArmed || (hits === undefined && performance.now() < this.restsUntil)) return;
    this.arming ??= this.setBreakpoints(hits).finally(() => {
      this.arming = undefined;
    });
    await this.arming;
  }

  private async setBreakpoints(hits: number | undefined): Promise<void> {
    this.hitsLeft = hits ?? Infinity;
    const { burstMs, share } = this.allowance;
    this.budget = new Budget({ capacity: burstMs, refill: share, clock: () => performance.now() });
    // A function with no code of its own takes no breakpoint.
    const set = await Promise.all(
      this.functions.map(({ id }) =>
        this.call<Ref>('addBreakpointAtEntry', { functionId: id }).catch(() => undefined),
      ),
    );
    this.breakpoints = set.flatMap((breakpoint) => breakpoint?.id ?? []);
    if (!this.isArmed) this.restsUntil = Infinity;
  }

  async disarm(): Promise<void> {
    await this.arming;
    if (!this.isArmed) return;
    this.removed = this.breakpoints.splice(0);
    await Promise.allSettled(
      this.removed.map((breakpointId) => this.call('removeBreakpoint', { breakpointId })),
    );
  }

  /** `since` is when the program stopped, and `line` is where its own code was. */
  async charge(since: number, line: string): Promise<void> {
    const now = performance.now();
    const isFree = this.lines.size < FREE_LINES && !this.lines.has(line);
    if (isFree) this.lines.add(line);
    else this.budget?.spend(now - since + ROUND_TRIP_MS);
    this.hitsLeft--;
    if (this.hitsLeft > 0 && this.budget && this.budget.left > 0) return;
    this.hasRunOut = true;
    this.restsUntil = now + this.rest;
    this.rest = Math.min(LONGEST_REST_MS, this.rest * 2);
    await this.disarm();
  }
}
