import type { LifetimeEntry } from '../../catalogue/entries';
import type { Lifetime, Lifetimes } from './lifetimes';
import { NO_SITE } from './sites';
import type { Tracked } from './tracked';
import { weakRef } from './weak';

/** Whether an object is in a state that ends its kind of lifetime. */
export function isOver({ end }: LifetimeEntry, subject: object): boolean {
  return end.by === 'state' && end.over.some(([key, value]) => Reflect.get(subject, key) === value);
}

/** A span is looked at when so many have opened since the last look, and at each flush. */
const LOOK_EVERY = 16;

/** A request, a connection or a signal. It gets a lifetime only when something subscribes within it. */
export class Span {
  lifetime: Lifetime | undefined = undefined;
  isOpen = false;
  private weak: WeakRef<object> | undefined;

  constructor(
    readonly kind: LifetimeEntry,
    subject: object,
    private readonly nameOf: (subject: object | undefined) => string,
  ) {
    this.weak = weakRef(subject);
  }

  get subject(): object | undefined {
    return this.weak?.deref();
  }

  get name(): string {
    return this.nameOf(this.subject);
  }

  /** V8's quick collections treat a `WeakRef` as strong, so one would move each request to the old heap. */
  forgetSubject(): void {
    this.weak = undefined;
  }
}

/** Lifetimes whose end is read from an object's state, so that no listener is added to it. */
export class StateLifetimes {
  private readonly open: Span[] = [];
  private lookAt = LOOK_EVERY;

  constructor(private readonly lifetimes: Lifetimes) {}

  lifetimeOf(span: Span, tracked: Tracked): Lifetime | undefined {
    // What listens to the object itself goes with it.
    const { source } = tracked;
    if (source !== undefined && source === span.subject) return undefined;
    span.lifetime ??= this.lifetimes.begin(span.kind, span.name, tracked.site);
    if (span.isOpen || span.lifetime.record.disposal) return span.lifetime;
    if (this.open.length >= this.lookAt) this.flush();
    span.isOpen = true;
    this.open.push(span);
    return span.lifetime;
  }

  flush(): void {
    const { open } = this;
    let kept = 0;
    for (const span of open) {
      this.look(span);
      if (span.isOpen) open[kept++] = span;
    }
    open.length = kept;
    this.lookAt = kept * 2 + LOOK_EVERY;
  }

  private look(span: Span): void {
    const { kind, subject } = span;
    // A server holds each open request and connection. Nothing holds a signal that never fires.
    const isHeldWhileOpen = kind.end.by === 'state' && kind.end.parameter === undefined;
    const hasEnded = subject ? isOver(kind, subject) : isHeldWhileOpen;
    span.isOpen = !hasEnded && subject !== undefined;
    if (!hasEnded) return;
    this.lifetimes.end(span.lifetime as Lifetime, '', () => NO_SITE);
    if (isHeldWhileOpen) span.forgetSubject();
  }
}
