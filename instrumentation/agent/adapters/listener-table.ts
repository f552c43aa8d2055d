import { fingerprint } from '../probe/fingerprint';
import type { Probe } from '../probe/probe';
import type { Origin } from '../probe/streams';
import type { Reading, Tracked } from '../probe/tracked';
import { Stamp } from '../probe/stamp';

/** A listener that the user's code has added to an emitter or an event target. */
export class Listener {
  tracked!: Tracked;
  /** Counted only once its owner is disposed. Counting always would put a frame of ours in every handler's stack. */
  events: number | undefined = undefined;
  onEnd: (() => void) | undefined = undefined;
  isOnce = false;
  /** An earlier one with the same handler. */
  twin: Listener | undefined = undefined;
  readonly feeds: Origin | undefined;

  constructor(
    probe: Probe,
    readonly source: object,
    readonly type: unknown,
    readonly handler: unknown,
    readonly capture = false,
  ) {
    this.feeds = probe.caller.serving?.();
  }

  end(): void {
    this.tracked.end('cancelled');
    this.onEnd?.();
  }
}

/** The source holds its table, so a listener's note lives just as long as the listener does. */
export class Listeners extends Stamp {
  readonly #byHandler = new Map<unknown, Listener>();
  /** The last removal that matched nothing. */
  #miss: { type: unknown; fingerprint: number; capture: boolean } | undefined;

  static add(listener: Listener): void {
    const table = #byHandler in listener.source ? listener.source : new Listeners(listener.source);
    listener.twin = table.#byHandler.get(listener.handler);
    table.#byHandler.set(listener.handler, listener);
  }

  static hasAny(source: object): boolean {
    return #byHandler in source;
  }

  /** A heap snapshot must leave it out, since it holds the handlers. */
  static tableOf(source: object): object | undefined {
    return #byHandler in source ? source.#byHandler : undefined;
  }

  static has(source: object, type: unknown, handler: unknown, capture: boolean): boolean {
    let listener = #byHandler in source ? source.#byHandler.get(handler) : undefined;
    while (listener && (listener.type !== type || listener.capture !== capture))
      listener = listener.twin;
    return listener !== undefined;
  }

  static remove(source: object, type: unknown, handler: unknown, capture = false): void {
    if (!(#byHandler in source) || source.#byHandler.size === 0) return;
    let later: Listener | undefined;
    let listener = source.#byHandler.get(handler);
    while (listener && (listener.type !== type || listener.capture !== capture)) {
      later = listener;
      listener = listener.twin;
    }
    if (!listener) {
      source.#miss = { type, fingerprint: fingerprint(handler), capture };
      return;
    }
    if (later) later.twin = listener.twin;
    else if (listener.twin) source.#byHandler.set(handler, listener.twin);
    else source.#byHandler.delete(handler);
    listener.end();
  }

  static removeAll(source: object, matches: (type: unknown) => boolean): void {
    if (!(#byHandler in source)) return;
    for (const newest of [...source.#byHandler.values()]) {
      for (let listener: Listener | undefined = newest; listener; listener = listener.twin) {
        if (matches(listener.type))
          Listeners.remove(source, listener.type, listener.handler, listener.capture);
      }
    }
  }

  /** How someone tried to remove it, and missed. */
  static clueOf({ source, type, handler, capture }: Listener): Reading['clue'] {
    const miss = #byHandler in source ? source.#miss : undefined;
    if (!miss || miss.type !== type || miss.fingerprint !== fingerprint(handler)) return undefined;
    return miss.capture === capture ? 'removed-another' : 'capture-differs';
  }
}
