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

function addTo(byHandler: Map<unknown, Listener[]>, listener: Listener): void {
  const twins = byHandler.get(listener.handler);
  if (twins) twins.push(listener);
  else byHandler.set(listener.handler, [listener]);
}

/** The newest match, which is the one that an emitter removes. */
function indexIn(list: Listener[], type: unknown, handler: unknown, capture: boolean): number {
  return list.findLastIndex(
    (each) => each.handler === handler && each.type === type && each.capture === capture,
  );
}

function takeFrom(
  list: Listener[],
  type: unknown,
  handler: unknown,
  capture: boolean,
): Listener | undefined {
  const index = indexIn(list, type, handler, capture);
  return index < 0 ? undefined : list.splice(index, 1)[0];
}

/** So many of a source's newest listeners are kept in a plain list. */
const RECENT = 64;

/**
 * The source holds its table, so a listener's note lives just as long as the listener does. Those
 * that come and go stay out of the `Map`: V8 links the tables that a `Map` outgrows, and would move
 * each handler to the old heap, with the request that it holds.
 */
export class Listeners extends Stamp {
  #recent: Listener[] = [];
  #older: Map<unknown, Listener[]> | undefined;
  /** The last removal that matched nothing. */
  #miss: { type: unknown; fingerprint: number; capture: boolean } | undefined;

  static add(listener: Listener): void {
    const table = #recent in listener.source ? listener.source : new Listeners(listener.source);
    if (table.#recent.length === RECENT) {
      const older = (table.#older ?? new Map()) as Map<unknown, Listener[]>;
      for (const each of table.#recent.splice(0, RECENT / 2)) addTo(older, each);
      table.#older = older;
    }
    // An empty list grows by 17 places at once, and most sources have one listener.
    if (table.#recent.length === 0) table.#recent = [listener];
    else table.#recent.push(listener);
  }

  static hasAny(source: object): boolean {
    return #recent in source;
  }

  /** A heap snapshot must leave these out, since they hold the handlers. */
  static tablesOf(source: object): unknown[] {
    return #recent in source ? [source.#recent, source.#older] : [];
  }

  static has(source: object, type: unknown, handler: unknown, capture: boolean): boolean {
    if (!(#recent in source)) return false;
    const lists = [source.#recent, source.#older?.get(handler) ?? []];
    return lists.some((list) => indexIn(list, type, handler, capture) >= 0);
  }

  static remove(source: object, type: unknown, handler: unknown, capture = false): void {
    if (!(#recent in source)) return;
    if (source.#recent.length === 0 && !source.#older?.size) return;
    const older = source.#older?.get(handler);
    const listener =
      takeFrom(source.#recent, type, handler, capture) ??
      (older && takeFrom(older, type, handler, capture));
    if (older?.length === 0) source.#older?.delete(handler);
    if (listener) listener.end();
    else source.#miss = { type, fingerprint: fingerprint(handler), capture };
  }

  static removeAll(source: object, matches: (type: unknown) => boolean): void {
    if (!(#recent in source)) return;
    const all = [...(source.#older?.values() ?? []), source.#recent].flat();
    for (const { type, handler, capture } of all.reverse())
      if (matches(type)) Listeners.remove(source, type, handler, capture);
  }

  /** How someone tried to remove it, and missed. */
  static clueOf({ source, type, handler, capture }: Listener): Reading['clue'] {
    const miss = #recent in source ? source.#miss : undefined;
    if (!miss || miss.type !== type || miss.fingerprint !== fingerprint(handler)) return undefined;
    return miss.capture === capture ? 'removed-another' : 'capture-differs';
  }
}
