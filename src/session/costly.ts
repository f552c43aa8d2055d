/** An old result may be used for this many times as long as it took to work out. */
const REUSE = 10;
const MAX_REUSE_MS = 5000;

/** A result that visits every subscription, and that a live view may therefore show a little late. */
export class Costly<T> {
  private last: { result: T; usableUntil: number } | undefined;
  private isCurrent = false;

  constructor(private readonly workOut: () => T) {}

  outdate(): void {
    this.isCurrent = false;
  }

  get(mayBeOld: boolean): T {
    const start = performance.now();
    const { last } = this;
    if (last && (this.isCurrent || (mayBeOld && start < last.usableUntil))) return last.result;
    const result = this.workOut();
    const cost = performance.now() - start;
    this.last = { result, usableUntil: start + Math.min(cost * REUSE, MAX_REUSE_MS) };
    this.isCurrent = true;
    return result;
  }
}
