import type { LifetimeEntry } from '../../catalogue/entries';
import type { Lifetime, Lifetimes } from './lifetimes';
import { NO_SITE } from './sites';
import type { Tracked } from './tracked';
import { weakRef } from './weak';

/** Whether an object is in a state that ends its kind of lifetime. */
export function isOver({ end }: LifetimeEntry, subject: object): boolean {
  return end.by === 'state' && end.over.some(([key, value]) => Reflect.get(subject, key) === value);
}

/** A request, a connection or a signal. It gets a lifetime only when something subscribes within it. */
export class Span {
  readonly subject: WeakRef<object>;
  lifetime: Lifetime | undefined = undefined;

  constructor(
    readonly kind: LifetimeEntry,
    subject: object,
    private readonly nameOf: (subject: object | undefined) => string,
  ) {
    this.subject = weakRef(subject);
  }

  get name(): string {
    return this.nameOf(this.subject.deref());
  }
}

/** Lifetimes whose end is read from an object's state at each flush, so that no listener is added to it. */
export class StateLifetimes {
  private readonly open = new Set<Span>();

  constructor(private readonly lifetimes: Lifetimes) {}

  lifetimeOf(span: Span, tracked: Tracked): Lifetime | undefined {
    // What listens to the object itself goes with it.
    const { source } = tracked;
    if (source !== undefined && source === span.subject.deref()) return undefined;
    span.lifetime ??= this.lifetimes.begin(span.kind, span.name, tracked.site);
    if (!span.lifetime.record.disposal) this.open.add(span);
    return span.lifetime;
  }

  flush(): void {
    for (const span of this.open) {
      const lifetime = span.lifetime as Lifetime;
      const subject = span.subject.deref();
      // A server holds each open request and connection. Nothing holds a signal that never fires.
      const isHeldWhileOpen = span.kind.end.by === 'state' && span.kind.end.parameter === undefined;
      const hasEnded = subject ? isOver(span.kind, subject) : isHeldWhileOpen;
      if (hasEnded) this.lifetimes.end(lifetime, '', () => NO_SITE);
      if (hasEnded || !subject) this.open.delete(span);
    }
  }
}
