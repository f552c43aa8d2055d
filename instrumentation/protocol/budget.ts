export interface BudgetTerms {
  /** It begins with this much, and never holds more. */
  readonly capacity: number;
  /** What it regains for each unit of `clock`. */
  readonly refill: number;
  /** Any count that only rises. A hot caller counts flushes, which is cheaper than reading the time. */
  readonly clock: () => number;
}

/** How much more of something costly may be done. It fills up again as time passes. */
export class Budget {
  private balance: number;
  private filledAt: number;

  constructor(private readonly terms: BudgetTerms) {
    this.balance = terms.capacity;
    this.filledAt = terms.clock();
  }

  /** It is negative after a cost that was greater than what was left. */
  get left(): number {
    const { capacity, refill, clock } = this.terms;
    const now = clock();
    if (now !== this.filledAt) {
      this.balance = Math.min(capacity, this.balance + (now - this.filledAt) * refill);
      this.filledAt = now;
    }
    return this.balance;
  }

  /** For a cost that is known only afterwards. A debt is paid off before anything is left again. */
  spend(cost: number): void {
    this.balance = this.left - cost;
  }

  /** Spends only if something is left, and says whether it did. */
  take(cost = 1): boolean {
    if (this.left <= 0) return false;
    this.balance -= cost;
    return true;
  }
}
