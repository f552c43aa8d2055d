/** A bounded list in which a busy line cannot crowd out another: each line's first item is kept. */
export class Evidence<T> {
  readonly items: T[] = [];
  private readonly lines = new Set<string>();

  constructor(private readonly limit: number) {}

  add(line: string, item: T): void {
    if (this.items.length >= this.limit && this.lines.has(line)) return;
    this.lines.add(line);
    this.items.push(item);
  }
}
