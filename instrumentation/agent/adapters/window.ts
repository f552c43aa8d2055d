// A window that a library such as jsdom emulates in Node. It has an `EventTarget` of its own.
import { EVENT_TARGETS } from '../../catalogue/web';
import type { Probe } from '../probe/probe';
import { NO_SITE } from '../probe/sites';
import type { StreamReader } from '../probe/streams';
import { typeNameOf } from '../probe/reflection';
import { Listener, Listeners } from './listener-table';
import { isAskedFor, listenerReader, track } from './listeners';
import { after } from './patch';
import { isTestDouble, watchWindowIntervals } from './window-intervals';

/** The global object of the code that is tested. */
export interface Realm {
  readonly window?: Window;
  readonly document?: Document;
}

type Options = boolean | AddEventListenerOptions | null | undefined;

const optionsOf = (options: Options): AddEventListenerOptions =>
  typeof options === 'object' ? (options ?? {}) : { capture: options };

/** The object in a prototype chain that defines `addEventListener`. */
function holderOf(target: object | null): EventTarget | undefined {
  if (target === null) return undefined;
  if (Object.hasOwn(target, 'addEventListener')) return target as EventTarget;
  return holderOf(Object.getPrototypeOf(target) as object | null);
}

/** Watches the listeners of emulated windows, and of their nodes. */
export class Windows {
  private readonly documents = new WeakSet<Document>();
  private readonly prototypes = new WeakSet<EventTarget>();
  /** The targets that last as long as their window does. */
  private readonly labels = new WeakMap<object, string>();

  private readonly targetReader: StreamReader<object> = {
    api: EVENT_TARGETS,
    read: (target) => {
      const type = typeNameOf(target);
      const label = this.labels.get(target);
      const isAborted = type === 'AbortSignal' && (target as AbortSignal).aborted;
      return { type, label, permanent: label ? true : undefined, closed: isAborted || undefined };
    },
  };

  constructor(private readonly probe: Probe) {}

  /** Watches the window that a realm has now, unless it has none or that has been done. */
  watch({ window, document }: Realm): void {
    const isWindow = typeof window?.addEventListener === 'function';
    if (!isWindow || !document?.documentElement || this.documents.has(document)) return;
    const prototype = holderOf(document.documentElement);
    if (!prototype) return;
    this.documents.add(document);

    const { documentElement, head, body } = document;
    this.labels.set(window, 'window').set(document, 'document');
    for (const [name, element] of Object.entries({ documentElement, head, body })) {
      if (element) this.labels.set(element, `document.${name}`);
    }

    // Test runners give the window methods of its own, which are bound to the unpatched ones.
    if (Object.hasOwn(window, 'addEventListener')) this.watchMethods(window, window);
    if (!this.prototypes.has(prototype)) this.watchMethods(prototype, window);
    this.prototypes.add(prototype);
    watchWindowIntervals(this.probe, window);
  }

  private watchMethods(holder: EventTarget, window: Window): void {
    const { probe } = this;
    const { addEventListener: add, removeEventListener: remove } = holder;
    if (isTestDouble(add) || isTestDouble(remove)) return;
    /** Adds a listener of ours beside the program's, to learn of the events that reach that one. */
    const shadow = (listener: Listener, onEvent: (event: Event) => void): (() => void) => {
      const { source, capture } = listener;
      const type = listener.type as string;
      add.call(source, type, onEvent, capture);
      return () => remove.call(source, type, onEvent, capture);
    };
    const signals = new WeakMap<Listener, AbortSignal>();
    const reader = listenerReader(probe, {
      api: EVENT_TARGETS,
      readerOf: () => this.targetReader,
      count: shadow,
      isGone: (listener) => signals.get(listener)?.aborted === true,
    });

    // A bare `addEventListener(…)` has no `this`.
    after<object | undefined>(probe, holder, 'addEventListener', (self, args, _result, entry) => {
      const [type, handler, options] = args;
      const target = self ?? window;
      const { capture, once, signal } = optionsOf(options as Options);
      if (typeof type !== 'string' || !handler || signal?.aborted) return;
      if (Listeners.has(target, type, handler, Boolean(capture))) return;
      const site = probe.sampler.siteOf(entry, type, handler, isAskedFor);
      if (site === NO_SITE) return;

      const listener = new Listener(probe, target, type, handler, Boolean(capture));
      track(probe, listener, reader, 'addEventListener', site);
      if (signal) signals.set(listener, signal);
      if (!once) return;
      listener.onEnd = shadow(listener, () =>
        Listeners.remove(target, type, handler, listener.capture),
      );
    });
    after<object | undefined>(probe, holder, 'removeEventListener', (self, args) => {
      const [type, handler, options] = args;
      const { capture } = optionsOf(options as Options);
      Listeners.remove(self ?? window, type, handler, Boolean(capture));
    });
  }
}
