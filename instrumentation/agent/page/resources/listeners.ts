import { EVENT_TARGETS } from '../../../catalogue/web';
import { Listener, Listeners } from '../../adapters/listener-table';
import { listenerReader } from '../../adapters/listeners';
import type { Probe } from '../../probe/probe';
import { NO_SITE } from '../../probe/sites';
import type { SubscriptionReader } from '../../probe/tracked';
import { afterCall, watchMethod, type Call, type ZonedMethods } from '../natives';
import { targetReader } from './targets';

const { addEventListener: add, removeEventListener: remove } = EventTarget.prototype;
/** A worker has no nodes. */
const NativeNode = globalThis.Node as typeof Node | undefined;

function optionsOf(options: unknown): AddEventListenerOptions {
  return typeof options === 'object' ? (options ?? {}) : { capture: Boolean(options) };
}

/** A page cannot list its listeners, so one more of ours changes nothing. */
function shadow(
  { source, type }: Listener,
  capture: boolean,
  onEvent: (event: Event) => void,
): () => void {
  add.call(source, type as string, onEvent, { capture, passive: true });
  return () => remove.call(source, type as string, onEvent, capture);
}

/** A framework puts a view's listeners on its elements as it builds them. They go with the view. */
function isBeingBuilt(target: object): boolean {
  return NativeNode !== undefined && target instanceof NativeNode && !target.isConnected;
}

class PageListeners {
  private readonly signals = new WeakMap<Listener, AbortSignal>();
  private readonly reader: SubscriptionReader<Listener>;

  constructor(
    private readonly probe: Probe,
    private readonly isOwnPart: (target: object) => boolean,
  ) {
    const ofTargets = targetReader(EVENT_TARGETS);
    this.reader = listenerReader(probe, {
      api: EVENT_TARGETS,
      readerOf: () => ofTargets,
      count: (listener, onEvent) => shadow(listener, listener.capture, onEvent),
      isGone: (listener) => this.signals.get(listener)?.aborted === true,
    });
  }

  added({ self, entry }: Call, type: unknown, handler: unknown, options?: unknown): void {
    const { probe } = this;
    // A bare `addEventListener(…)` has no `this`.
    const target = (self ?? globalThis) as object;
    if (typeof type !== 'string' || !handler) return;
    if (isBeingBuilt(target) || this.isOwnPart(target)) return;
    const { capture = false, once, signal } = optionsOf(options);
    if (signal?.aborted || Listeners.has(target, type, handler, Boolean(capture))) return;
    const site = probe.sampler.siteOf(entry, type, handler);
    if (site === NO_SITE) return;

    const listener = new Listener(probe, target, type, handler, Boolean(capture));
    listener.tracked = probe.listen(listener, this.reader, 'addEventListener', site);
    Listeners.add(listener);
    const end = (): void => Listeners.remove(target, type, handler, listener.capture);
    const stops: (() => void)[] = [];
    // This one captures, so that the listener cannot keep the event from it.
    if (once) stops.push(shadow(listener, true, end));
    if (signal) {
      this.signals.set(listener, signal);
      stops.push(onAbort(signal, listener));
    }
    listener.onEnd = (): void => stops.forEach((stop) => stop());
  }

  removed({ self }: Call, type: unknown, handler: unknown, options?: unknown): void {
    const target = (self ?? globalThis) as object;
    if (!Listeners.hasAny(target)) return;
    Listeners.remove(target, type, handler, Boolean(optionsOf(options).capture));
  }
}

/** The browser does not let a signal keep its listener's target alive, so neither may this. */
function onAbort(signal: AbortSignal, listener: Listener): () => void {
  const weak = new WeakRef(listener);
  const end = (): void => {
    const held = weak.deref();
    if (held) Listeners.remove(held.source, held.type, held.handler, held.capture);
  };
  add.call(signal, 'abort', end);
  return () => remove.call(signal, 'abort', end);
}

/** `isOwnPart` says that a listener on a target belongs to a resource that is watched already. */
export function watchListeners(
  probe: Probe,
  zoned: ZonedMethods,
  isOwnPart: (target: object) => boolean,
): void {
  const listeners = new PageListeners(probe, isOwnPart);
  const { prototype } = EventTarget;
  const added = afterCall((call) =>
    listeners.added(call, call.args[0], call.args[1], call.args[2]),
  );
  const removed = afterCall((call) =>
    listeners.removed(call, call.args[0], call.args[1], call.args[2]),
  );
  zoned.watch(prototype, 'addEventListener', added);
  zoned.watch(prototype, 'removeEventListener', removed);

  if (!('MediaQueryList' in globalThis)) return;
  const queries = MediaQueryList.prototype;
  const addedToQuery = afterCall((call) => listeners.added(call, 'change', call.args[0]));
  const removedFromQuery = afterCall((call) => listeners.removed(call, 'change', call.args[0]));
  watchMethod(probe, queries, 'addListener', addedToQuery);
  watchMethod(probe, queries, 'removeListener', removedFromQuery);
}
