const FIRST_CAPACITY = 4;
/** An emptied queue gives back any storage larger than this. */
const KEPT_CAPACITY = 1024;

/**
 * A first-in, first-out ring. `Array.shift` takes linear time on a large array. The capacity is a
 * power of two, so a mask wraps an index around.
 */
export class Queue<T> {
  length = 0;
  private head = 0;
  private slots: (T | undefined)[] = new Array<T | undefined>(FIRST_CAPACITY);

  push(item: T): void {
    if (this.length === this.slots.length) this.grow();
    this.slots[(this.head + this.length) & (this.slots.length - 1)] = item;
    this.length++;
  }

  /** The queue must not be empty. */
  shift(): T {
    const item = this.slots[this.head] as T;
    this.slots[this.head] = undefined;
    this.head = (this.head + 1) & (this.slots.length - 1);
    this.length--;
    if (this.length === 0 && this.slots.length > KEPT_CAPACITY) this.clear();
    return item;
  }

  /** The index must be below `length`. */
  at(index: number): T {
    return this.slots[(this.head + index) & (this.slots.length - 1)] as T;
  }

  toArray(): T[] {
    return Array.from({ length: this.length }, (_, index) => this.at(index));
  }

  clear(): void {
    this.slots = new Array<T | undefined>(FIRST_CAPACITY);
    this.head = 0;
    this.length = 0;
  }

  private grow(): void {
    const larger = new Array<T | undefined>(this.length * 2);
    for (let index = 0; index < this.length; index++) larger[index] = this.at(index);
    this.slots = larger;
    this.head = 0;
  }
}
