import { RXJS } from '../../../catalogue/rxjs';
import type { Probe } from '../../probe/probe';
import { NO_SITE } from '../../probe/sites';
import type { Origin } from '../../probe/streams';
import type { SubscriptionReader } from '../../probe/tracked';
import { assignOwn, patch, tap, type Method } from '../patch';
import { buffersOf, errorTrail, readChain, subscribersOf } from './chain';
import { Names, isNamed } from './names';
import { recognise } from './recognise';
import {
  Labelled,
  Link,
  Linked,
  isSubject,
  type Label,
  type Observable,
  type Rxjs,
  type Subject,
  type Subscriber,
} from './shapes';
import { Sources } from './sources';
import { subscriberMaker } from './subscribers';

/** `repeat` and `catchError` can pass one subscriber on without end. */
const MAX_PASSES = 8;

/** The subscriber that an operator's own subscriber passes its events to. A listener's has none. */
function parentOf({ destination, parent }: Subscriber): object | undefined {
  // Reading `_next` would count as an event.
  if (destination && '_next' in destination && destination._parentSubscriber === undefined)
    return destination;
  // In RxJS 6 an inner subscriber reports to the operator's own.
  return parent && '_next' in parent ? (parent.destination ?? parent) : undefined;
}

function tapAll(
  root: Subscriber,
  when: 'before' | 'after',
  onValue: (distance: number, stage: string, value: unknown) => void,
): () => void {
  const stops = subscribersOf(root).map(({ subscriber, rows }) => {
    const onNext = (value: unknown): void => {
      for (const { distance, name } of rows) onValue(distance, name, value);
    };
    return tap(subscriber, '_next', onNext, when);
  });
  return () => stops.forEach((stop) => stop());
}

/** Watches RxJS 6 and 7: any number of copies, which may subscribe to each other. */
export class RxjsAdapter {
  isWatching = false;
  private readonly names: Names;
  private readonly sources: Sources;
  private readonly patched = new WeakSet<object>();
  /** The cold source or the `share` that is starting up, until a listener's handler runs. */
  private starting: Observable | undefined;
  private sharedSubject: Subject | undefined;

  /** With `hasNames` false, RxJS's exports are not wrapped, so operators are recognised by shape. */
  constructor(
    private readonly probe: Probe,
    private readonly hasNames = true,
  ) {
    this.names = new Names(probe);
    this.sources = new Sources(probe);
  }

  private readonly reader: SubscriptionReader<Subscriber> = {
    api: RXJS,
    orphaned: (subscriber) => Linked.of(subscriber)?.events ?? 0,
    sourceOf: (subscriber) => Linked.of(subscriber)?.first,
    connectsLater: true,
    read: (subscriber) => readChain(this.probe, this.sources, subscriber),
    parts(root) {
      const held = subscribersOf(root).map(({ subscriber }) => subscriber);
      return { held, notes: held.map((subscriber) => Linked.of(subscriber)) };
    },
    contents: (root) => subscribersOf(root).flatMap(({ subscriber }) => buffersOf(subscriber)),
    trace: (root, onValue) => tapAll(root, 'before', onValue),
    onFill: (root, onFill) => tapAll(root, 'after', onFill),
  };

  private readonly served = (): Origin | undefined => {
    const target =
      this.starting &&
      (Labelled.of(this.starting)?.role === 'share' ? this.sharedSubject : this.starting);
    return target && { target, reader: this.sources.reader };
  };

  /** What to export in place of one of RxJS's exports. */
  named(name: string, value: unknown): unknown {
    return isNamed(name, value) ? this.names.wrap(name, value) : value;
  }

  /** RxJS reports what a handler throws in the same way as an error that has no handler. */
  reported(error: unknown): void {
    this.probe.guard(() => this.probe.uncaught(RXJS, NO_SITE, error, [], true));
  }

  watch(rxjs: Rxjs): void {
    this.watchObservables(rxjs);
    this.watchSubjects(rxjs);
    for (const name of ['EMPTY', 'NEVER'] as const)
      if (!Labelled.of(rxjs[name]))
        new Labelled(rxjs[name], { name, site: NO_SITE, role: 'inert' });
  }

  /** `type` is `Observable`, or the subclass of `Subject` that its operators make, of a copy that is still loading. */
  watchBundled(kind: 'observable' | 'subject', type: unknown): void {
    if (kind === 'observable')
      return this.watchObservables({ Observable: type as Rxjs['Observable'] });
    const lifted = (type as Rxjs['Subject']).prototype;
    this.sources.watchSubjectBirths(Object.getPrototypeOf(lifted) as object, lifted);
  }

  watchSubjects({ Subject }: Pick<Rxjs, 'Subject'>): void {
    if (this.patched.has(Subject.prototype)) return;
    this.patched.add(Subject.prototype);
    const lifted = (new Subject() as unknown as { lift: Method }).lift() as object;
    this.sources.watchSubjectBirths(Subject.prototype, Object.getPrototypeOf(lifted) as object);
  }

  watchObservables({ Observable }: Pick<Rxjs, 'Observable'>): void {
    const { prototype } = Observable;
    if (this.patched.has(prototype)) return;
    this.patched.add(prototype);
    this.isWatching = true;
    const sample = new Observable().subscribe() as Subscriber;
    this.patchListenerEnd(Object.getPrototypeOf(sample) as Subscriber);
    this.patchSubscribe(prototype, sample);
    this.sources.watchObservableBirths(prototype);
    for (const method of ['toPromise', 'forEach'])
      patch(prototype, method, (original) => this.names.waiting(method, 'done', original));
  }

  private patchSubscribe(prototype: Observable, sample: Subscriber): void {
    const { probe, served } = this;
    const toSubscriber = subscriberMaker(sample);
    // eslint-disable-next-line @typescript-eslint/no-this-alias -- the patch has a `this` of its own.
    const adapter = this;
    patch(
      prototype,
      'subscribe',
      (original) =>
        function subscribe(
          this: Observable,
          observer: unknown,
          error: unknown,
          complete: unknown,
        ): unknown {
          if (!probe.isOn) return original.call(this, observer, error, complete);
          const subscriber = toSubscriber(observer, error, complete);
          if (!adapter.hasNames) probe.guard(() => adapter.labelLate(this, subscriber, subscribe));
          const { starting, sharedSubject } = adapter;
          const { serving } = probe.caller;
          try {
            adapter.link(this, subscriber, subscribe, observer, error);
            if (adapter.starting !== starting) probe.caller.serving = served;
          } catch (failure) {
            probe.fail(failure);
          }
          try {
            return original.call(this, subscriber);
          } finally {
            // Once a handler has run, what follows may be its doing.
            adapter.starting &&= starting;
            if (adapter.sharedSubject !== this) adapter.sharedSubject = sharedSubject;
            probe.caller.serving = serving;
            if (probe.inspection.armed) adapter.connected(this, subscriber);
          }
        },
    );
  }

  private connected(observable: Observable, subscriber: Subscriber): void {
    const { probe } = this;
    const { first, tracked } = Linked.of(subscriber) ?? {};
    if (tracked && first === observable)
      probe.guard(() => probe.inspection.notice('listen', tracked));
  }

  private link(
    observable: Observable,
    subscriber: Subscriber,
    entry: Method,
    observer: unknown,
    error: unknown,
  ): void {
    let link = Linked.of(subscriber);
    if (link) {
      link.later ??= [];
      link.later[Math.min(link.later.length, MAX_PASSES)] = observable;
    } else {
      link = new Link(observable);
      new Linked(subscriber, link);
      const parent = parentOf(subscriber);
      if (parent) adopt(Linked.of(parent), subscriber, link);
      else this.listened(subscriber, link, entry, observer, error);
    }

    const label = Labelled.of(observable);
    if (label && label.role !== 'plain') return this.enter(observable, label, subscriber, link);
    if (observable.source) return;
    if (!isSubject(observable)) this.starting = observable;
    else if (this.starting) this.sharedSubject ??= observable;
  }

  /** What it sets lasts until the operator's own `subscribe` returns, as if the label had been there. */
  private labelLate(next: Observable, subscriber: Subscriber, entry: Method): void {
    const link = Linked.of(subscriber);
    const operator = link?.later?.at(-1) ?? link?.first;
    const recognised = operator && recognise(operator, next, subscriber);
    if (!link || !recognised) return;
    const site = recognised.role === 'share' ? this.probe.sites.capture(entry) : NO_SITE;
    const label = { ...recognised, site };
    new Labelled(operator, label);
    if (label.role !== 'share') return;
    this.enter(operator, label, subscriber, link);
    this.probe.caller.serving = this.served;
  }

  private enter(observable: Observable, label: Label, subscriber: Subscriber, link: Link): void {
    const { role } = label;
    if (role === 'queue' || role === 'merge' || role === 'zip' || role === 'collect') {
      link.holder = label;
      link.children = 0;
      link.counted = undefined;
    } else if (role === 'share' || role === 'custom') {
      this.starting = observable;
      this.sharedSubject = undefined;
      if (role === 'share') return;
      link.producer = observable;
      this.sources.watchProducer(subscriber);
    }
  }

  private listened(
    subscriber: Subscriber,
    link: Link,
    entry: Method,
    observer: unknown,
    error: unknown,
  ): void {
    const { probe, sharedSubject } = this;
    const { waiter } = probe.caller;
    const share = this.starting && sharedSubject && Labelled.of(this.starting);
    const handlers =
      typeof observer === 'object'
        ? (observer as { next?: unknown; error?: unknown } | null)
        : undefined;
    probe.caller.waiter = undefined;
    link.handlesErrors = Boolean(handlers ? handlers.error : error);
    link.feeds = probe.caller.serving?.();
    if (share?.role === 'share' && sharedSubject)
      return this.shared(subscriber, link, share, sharedSubject);
    const method = waiter?.method ?? 'subscribe';
    const site = probe.sampler.siteOf(
      waiter?.entry ?? entry,
      method,
      handlers ? handlers.next : observer,
    );
    link.tracked = probe.listen(subscriber, this.reader, method, site);
    if (waiter) link.tracked.details.waits = waiter.waits;
  }

  /** A `share` has subscribed to its source. */
  private shared(connection: Subscriber, link: Link, label: Label, subject: Subject): void {
    const tracked = this.probe.listenForLibrary(connection, this.reader, label.name, label.site);
    link.tracked = tracked;
    this.sources.shared(subject, { label, connection, tracked });
    this.starting = undefined;
  }

  /** `prototype` is that of the subscribers that stand for a listener. In RxJS 6, operators' subscribers inherit from it. */
  private patchListenerEnd(prototype: Subscriber): void {
    const { probe } = this;
    // eslint-disable-next-line @typescript-eslint/no-this-alias -- the getter has a `this` of its own.
    const adapter = this;
    const deliver = prototype._next;
    // A getter counts the events, and leaves no frame in the stack of the user's handler.
    Reflect.defineProperty(prototype, '_next', {
      configurable: true,
      get(this: Subscriber): Method {
        const link = Linked.of(this);
        if (link?.tracked) {
          link.events++;
          adapter.starting = undefined;
        }
        return deliver;
      },
      set(this: Subscriber, value: unknown): void {
        assignOwn(this, '_next', value);
      },
    });
    const ending =
      (how: 'cancelled' | 'done' | 'errored') =>
      (original: Method): Method =>
        function (this: Subscriber, error: unknown): unknown {
          const link = Linked.of(this);
          if (link?.tracked && !link.tracked.isEnded) {
            const site = link.tracked.certainSite;
            if (how === 'errored' && !link.handlesErrors)
              probe.guard(() => probe.uncaught(RXJS, site, error, errorTrail(this)));
            link.tracked.end(how);
            link.release();
          }
          return original.call(this, error);
        };
    patch(prototype, 'unsubscribe', ending('cancelled'));
    patch(prototype, '_complete', ending('done'));
    patch(prototype, '_error', ending('errored'));
  }
}

/** Counts what goes into an operator that holds events. */
function adopt(parent: Link | undefined, child: Subscriber, link: Link): void {
  if (!parent) return;
  link.parent = parent;
  link.joinsAt = 1 + (parent.later?.length ?? 0);
  if (!parent.holder) return;
  const isOuter = parent.children++ === 0;
  const isCounted =
    parent.holder.role === 'zip' ||
    parent.holder.role === 'collect' ||
    (parent.holder.role === 'queue' && isOuter);
  // Only RxJS 7 has it as a field. The buffers of 6 can be read as they are.
  if (!isCounted || !Object.hasOwn(child, '_next')) return;
  parent.counted ??= [];
  parent.counted.push(link);
  const isQueue = parent.holder.role === 'queue';
  const next = child._next;
  child._next = function (this: Subscriber, value: unknown): unknown {
    link.events++;
    const result: unknown = next.call(this, value);
    // All children but this one are inner subscriptions, and each has taken one event.
    if (isQueue) parent.peak = Math.max(parent.peak, link.events - parent.children + 1);
    return result;
  };
}
