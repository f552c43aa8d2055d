import { createHash } from 'node:crypto';

/** Choices that depend on the seed alone, so that a seed always gives the same program. */
export class Random {
  private drawn = 0;

  constructor(private readonly seed: number) {}

  /** A whole number from `least` to `most`, both included. */
  between(least: number, most: number): number {
    this.drawn++;
    const digest = createHash('sha256').update(`${this.seed} ${this.drawn}`).digest();
    return least + (digest.readUInt32BE() % (most - least + 1));
  }

  pick<T>(items: readonly T[]): T {
    return items[this.between(0, items.length - 1)];
  }

  /** One entry of a table, with its name. */
  entryOf<T>(table: Record<string, T>): [name: string, value: T] {
    return this.pick(Object.entries(table));
  }
}
