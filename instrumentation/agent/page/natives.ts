// Watches the browser's own methods. Each stand-in is a proxy, so it still reads as native code.
import type { Method } from '../adapters/patch';
import type { Probe } from '../probe/probe';
import { holderOf, ownValue } from '../probe/reflection';

/** A call of a watched method. `entry` is the frame that its site starts below. */
export interface Call {
  readonly self: unknown;
  readonly args: unknown[];
  readonly entry: Method;
}

/** Runs before a call, and may replace its arguments. What it returns gets the call's result. */
export type Watcher = (call: Call) => OnResult | undefined;

/** `isFaked` says that a wrapper below has kept the call from the browser. */
type OnResult = (result: unknown, isFaked: boolean) => void;

/** Replaces a method, and keeps the attributes of its property. */
export function watchMethod(
  probe: Probe,
  holder: object,
  key: PropertyKey,
  watcher: Watcher,
): void {
  new WatchedMethod(probe, holder, key, watcher).cover();
}

/** Has `note` called after each call that returns. */
export function afterCall(note: (call: Call, result: unknown) => void): Watcher {
  return (call) => (result) => note(call, result);
}

class WatchedMethod {
  private standIn: unknown;
  /** A call that is seen above a library's wrapper is not noted again below it. */
  private isInCall = false;
  private callsBelow = 0;

  constructor(
    private readonly probe: Probe,
    private readonly holder: object,
    private readonly key: PropertyKey,
    private readonly watcher: Watcher,
  ) {}

  /** Puts a stand-in over whatever the property holds now. */
  cover(): void {
    const current = ownValue(this.holder, this.key);
    if (typeof current !== 'function' || current === this.standIn) return;
    const { probe, watcher } = this;
    const isCovering = this.standIn !== undefined;
    const apply = (original: Method, self: unknown, args: unknown[]): unknown => {
      if (this.isInCall) {
        this.callsBelow++;
        return Reflect.apply(original, self, args);
      }
      const onResult = probe.guard(() => watcher({ self, args, entry: apply }));
      const { callsBelow } = this;
      let result: unknown;
      this.isInCall = isCovering;
      try {
        result = Reflect.apply(original, self, args);
      } finally {
        this.isInCall = false;
      }
      const isFaked = isCovering && callsBelow === this.callsBelow;
      if (onResult) probe.guard(() => onResult(result, isFaked));
      return result;
    };
    this.standIn = new Proxy(current as Method, { apply });
    Reflect.defineProperty(this.holder, this.key, { value: this.standIn });
  }
}

/**
 * zone.js gives the browser one listener for all of a type, and wraps each timer's handler. So the
 * methods that it replaces are watched above it as well.
 */
export class ZonedMethods {
  private readonly methods: WatchedMethod[] = [];

  constructor(private readonly probe: Probe) {
    const { prototype } = EventTarget;
    // zone.js patches timers first. These two are its first and a later step with event targets.
    onceAssigned(prototype, '__zone_symbol__addEventListener', () =>
      onceAssigned(prototype, 'eventListeners', () => this.methods.forEach((each) => each.cover())),
    );
  }

  watch(object: object, key: string, watcher: Watcher): void {
    // A worker's global object inherits its timers.
    const holder = holderOf(object, key) ?? object;
    const method = new WatchedMethod(this.probe, holder, key, watcher);
    method.cover();
    this.methods.push(method);
  }
}

/** Lets the first assignment to a missing property go ahead, and then calls back. */
export function onceAssigned(holder: object, key: string, callback: () => void): void {
  Reflect.defineProperty(holder, key, {
    configurable: true,
    set(this: object, value: unknown): void {
      if (this === holder) Reflect.deleteProperty(holder, key);
      const attributes = { writable: true, enumerable: true, configurable: true };
      Reflect.defineProperty(this, key, { value, ...attributes });
      if (this === holder) callback();
    },
  });
}
