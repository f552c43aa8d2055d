import type { Call, Frame, Ref } from './service';

/** A hit stops the program for a few milliseconds. A trap may have this many at once, and then this many a second. */
const BURST = 60;
const PER_SECOND = 40;
/** Setting a breakpoint throws away the program's optimised code, so a trap that ran out waits ever longer. */
const FIRST_REST_MS = 4000;
const LONGEST_REST_MS = 60_000;

/** Runs while the program is stopped. The function that it may return runs once the program has been let go. */
export type OnHit = (frames: Frame[]) => Promise<void | (() => Promise<unknown>)>;

/** Breakpoints on some functions, within a budget. */
export class Trap {
  private breakpoints: string[] = [];
  private credit = BURST;
  private creditedAt = performance.now();
  private rest = FIRST_REST_MS;
  private restsUntil = 0;

  constructor(private readonly call: Call, private readonly functions: readonly Ref[], readonly onHit: OnHit) {}

  get isArmed(): boolean {
    return this.breakpoints.length > 0;
  }

  owns({ id }: Ref): boolean {
    return this.breakpoints.includes(id);
  }

  /** Does nothing while it rests. With `hits`, it is armed for just that many. */
  async arm(hits?: number): Promise<void> {
    if (this.isArmed || (hits === undefined && performance.now() < this.restsUntil)) return;
    this.credit = hits ?? BURST;
    this.creditedAt = hits === undefined ? performance.now() : Infinity;
    // A function with no code of its own takes no breakpoint.
    const set = await Promise.all(this.functions.map(({ id }) => this.call<Ref>('addBreakpointAtEntry', { functionId: id }).catch(() => undefined)));
    this.breakpoints = set.flatMap((breakpoint) => breakpoint?.id ?? []);
    if (!this.isArmed) this.restsUntil = Infinity;
  }

  async disarm(): Promise<void> {
    await Promise.allSettled(this.breakpoints.splice(0).map((breakpointId) => this.call('removeBreakpoint', { breakpointId })));
  }

  async charge(): Promise<void> {
    const now = performance.now();
    this.credit = Math.min(BURST, this.credit + (Math.max(0, now - this.creditedAt) * PER_SECOND) / 1000) - 1;
    this.creditedAt = Math.max(now, this.creditedAt);
    if (this.credit > 0) return;
    this.restsUntil = now + this.rest;
    this.rest = Math.min(LONGEST_REST_MS, this.rest * 2);
    await this.disarm();
  }
}
