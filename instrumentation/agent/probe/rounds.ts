/** Visits a changing set a few items at a time, going on where it left off. */
export class Rounds<T> {
  readonly items = new Set<T>();
  private cursor: Iterator<T> | undefined;

  /** Stops after one lap, or when `visit` returns false. */
  visit(visit: (item: T, visited: number) => boolean): void {
    const { size } = this.items;
    for (let visited = 0; visited < size; visited++) {
      let step = this.cursor?.next();
      if (!step || step.done) {
        this.cursor = this.items.values();
        step = this.cursor.next();
      }
      if (step.done || !visit(step.value, visited)) return;
    }
    // A parked iterator keeps every table that the set outgrows.
    this.cursor = undefined;
  }
}
