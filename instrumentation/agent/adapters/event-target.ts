import { EVENT_TARGETS } from '../../catalogue/web';
import type { Probe } from '../probe/probe';
import { NO_SITE } from '../probe/sites';
import type { StreamReader } from '../probe/streams';
import { ownValue, typeNameOf } from '../probe/reflection';
import { Listener, Listeners } from './listener-table';
import { eventCounter, isAskedFor, listenerReader, track, type ListenerKind } from './listeners';
import { after, intercept, symbolOf, type Method } from './patch';

type Options = boolean | AddEventListenerOptions | null | undefined;

const isCapture = (options: Options): boolean =>
  typeof options === 'object' ? Boolean(options?.capture) : Boolean(options);

/** Node holds some listeners of its own weakly, and says so with a symbol. A note would keep them alive. */
const isNodesOwn = (options: Options): boolean =>
  typeof options === 'object' &&
  options !== null &&
  Object.getOwnPropertySymbols(options).some(({ description }) => description === 'kWeak');

/** How a platform shows what no method call does: events, and listeners that `once` or a signal removes. */
interface Platform {
  count: ListenerKind['count'];
  added?(listener: Listener, options: Options): void;
}

function nodePlatform(probe: Probe, prototype: EventTarget, removal: symbol): Platform {
  const dispatch = symbolOf(prototype, 'nodejs.internal.kHybridDispatch') ?? 'dispatchEvent';
  after<object>(probe, prototype, removal, (target, [, type, handler, capture]) =>
    Listeners.remove(target, type, handler, Boolean(capture)),
  );
  return {
    count: eventCounter((source, onEvent) =>
      intercept(source, dispatch, ([event, type]) => onEvent(type ?? (event as Event).type, event)),
    ),
  };
}

/** A page cannot list its listeners, so one more of ours changes nothing. */
function pagePlatform(prototype: EventTarget): Platform {
  const { addEventListener: add, removeEventListener: remove } = prototype;
  const shadow = (
    target: object,
    type: string,
    capture: boolean,
    onEvent: (event: Event) => void,
  ): (() => void) => {
    add.call(target, type, onEvent, { capture, passive: true });
    return () => remove.call(target, type, onEvent, capture);
  };
  return {
    count: ({ source, type, capture }, onEvent) => shadow(source, type as string, capture, onEvent),
    added(listener, options): void {
      if (typeof options !== 'object' || !(options?.once || options?.signal)) return;
      const { source, type, handler, capture } = listener;
      const end = (): void => Listeners.remove(source, type, handler, capture);
      const stops: (() => void)[] = [];
      if (options.once) stops.push(shadow(source, type as string, capture, end));
      if (options.signal) stops.push(shadow(options.signal, 'abort', false, end));
      listener.onEnd = (): void => stops.forEach((stop) => stop());
    },
  };
}

const LASTING = new Set(['Window', 'HTMLDocument', 'HTMLBodyElement', 'HTMLHtmlElement']);

/** Node holds a port that is listened to, and stays alive for it, until either end is closed. */
function isOpenPort(target: object, type: string): boolean {
  return type === 'MessagePort' && (target as { hasRef?(): boolean }).hasRef?.() === true;
}

/** Node holds a channel until it is closed, and then drops its handle. A page does not show that. */
function isOpenChannel(target: object, type: string): boolean {
  const handle = type === 'BroadcastChannel' ? symbolOf(target, 'kHandle') : undefined;
  return handle !== undefined && ownValue(target, handle) !== undefined;
}

/** Watches every `EventTarget`, `AbortSignal` among them, in Node and in a page. */
export function watchEventTargets(probe: Probe): void {
  const { prototype } = EventTarget;
  const removal = symbolOf(prototype, 'kRemoveListener');
  const platform = removal ? nodePlatform(probe, prototype, removal) : pagePlatform(prototype);
  const targetReader: StreamReader<object> = {
    api: EVENT_TARGETS,
    read(target) {
      const type = typeNameOf(target);
      const isOpen = isOpenPort(target, type) || isOpenChannel(target, type);
      return {
        type,
        permanent: LASTING.has(type) || isOpen || undefined,
        closed: (type === 'AbortSignal' && (target as AbortSignal).aborted) || undefined,
      };
    },
  };
  const reader = listenerReader(probe, {
    api: EVENT_TARGETS,
    readerOf: () => targetReader,
    count: platform.count,
  });

  after<object | undefined>(
    probe,
    prototype,
    'addEventListener',
    (self, [name, handler, given], _result, entry) => {
      // A bare `addEventListener(…)` in a page has no `this`.
      const target = self ?? globalThis;
      const options = given as Options;
      const isAborted = typeof options === 'object' && options?.signal?.aborted;
      if (typeof name !== 'string' || !handler || isAborted || isNodesOwn(options)) return;
      const site = probe.sampler.siteOf(entry, name, handler, isAskedFor);
      if (site === NO_SITE || Listeners.has(target, name, handler, isCapture(options))) return;
      const listener = new Listener(probe, target, name, handler, isCapture(options));
      listener.isOnce = typeof options === 'object' && Boolean(options?.once);
      track(probe, listener, reader, 'addEventListener', site);
      platform.added?.(listener, options);
    },
  );
  after<object | undefined>(
    probe,
    prototype,
    'removeEventListener',
    (self, [name, handler, options]) =>
      Listeners.remove(self ?? globalThis, name, handler as Method, isCapture(options as Options)),
  );
}
