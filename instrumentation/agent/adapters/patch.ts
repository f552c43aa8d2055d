import type { Probe } from '../probe/probe';
import { ownValue } from '../probe/reflection';

// eslint-disable-next-line @typescript-eslint/no-explicit-any -- a patch passes on whatever it is given.
export type Method = (this: any, ...args: any[]) => any;

/** Gives a wrapper the name and length of what it wraps, for code that looks at them. */
export function disguise<F extends Method>(wrapper: F, original: Method): F {
  Object.defineProperty(wrapper, 'name', { value: original.name });
  return Object.defineProperty(wrapper, 'length', { value: original.length });
}

/** Replaces a method under each of its names. The property keeps its attributes, or is hidden if it was inherited. */
export function patch(
  holder: object,
  keys: PropertyKey | PropertyKey[],
  wrap: (original: Method) => Method,
): void {
  const names = [keys].flat();
  const original: unknown = Reflect.get(holder, names[0] as PropertyKey);
  if (typeof original !== 'function') return;
  const value = disguise(wrap(original as Method), original as Method);
  for (const key of names)
    Reflect.defineProperty(holder, key, { value, writable: true, configurable: true });
}

/** Has `note` called after each call that returns. `entry` is the frame that a call site starts below. */
export function after<T>(
  probe: Probe,
  holder: object,
  keys: PropertyKey | PropertyKey[],
  note: (self: T, args: unknown[], result: unknown, entry: Method) => void,
): void {
  patch(
    holder,
    keys,
    (original) =>
      function wrapper(this: T, ...args: unknown[]): unknown {
        const result: unknown = original.apply(this, args);
        try {
          if (probe.isOn) note(this, args, result, wrapper);
        } catch (error) {
          probe.fail(error);
        }
        return result;
      },
  );
}

/** What `target[key]` would be if the target had no such property of its own. */
export function inherited(target: object, key: PropertyKey, receiver: unknown = target): unknown {
  const prototype = Object.getPrototypeOf(target) as object | null;
  return prototype ? Reflect.get(prototype, key, receiver) : undefined;
}

/** Watches the calls of one object's method, until the returned function is called. */
export function intercept(
  target: object,
  key: PropertyKey,
  onCall: (args: unknown[], entry: Method) => void,
): () => void {
  if (Object.hasOwn(target, key)) return () => undefined;
  const wrapper = function (this: unknown, ...args: unknown[]): unknown {
    onCall(args, wrapper);
    return (inherited(target, key, this) as Method).apply(this, args);
  };
  Reflect.defineProperty(target, key, { value: wrapper, writable: true, configurable: true });
  return () => {
    if (ownValue(target, key) === wrapper) Reflect.deleteProperty(target, key);
  };
}

/** Sees the first argument of each call of one object's function, own or inherited, before the call or after it. */
export function tap(
  target: object,
  key: string,
  onValue: (value: unknown) => void,
  when: 'before' | 'after' = 'before',
): () => void {
  const own = Object.getOwnPropertyDescriptor(target, key);
  let isOn = true;
  const wrapper = function (this: unknown, ...args: unknown[]): unknown {
    if (isOn && when === 'before') onValue(args[0]);
    const original = (own?.value ?? inherited(target, key, this)) as Method;
    const result: unknown = original.apply(this, args);
    if (isOn && when === 'after') onValue(args[0]);
    return result;
  };
  Reflect.defineProperty(target, key, { value: wrapper, writable: true, configurable: true });
  return () => {
    isOn = false;
    if (ownValue(target, key) !== wrapper) return;
    if (own) Reflect.defineProperty(target, key, own);
    else Reflect.deleteProperty(target, key);
  };
}

/** Completes an assignment that a setter on a prototype has caught, as if there were none. */
export function assignOwn(target: object, key: PropertyKey, value: unknown): void {
  Reflect.defineProperty(target, key, {
    value,
    writable: true,
    enumerable: true,
    configurable: true,
  });
}

/** Node keeps the state of some classes under symbols that it does not export. */
export function symbolOf(holder: object, description: string): symbol | undefined {
  return Object.getOwnPropertySymbols(holder).find((symbol) => symbol.description === description);
}

/** A proxy's `apply` or `construct` trap. */
type Trap = (original: Method, ...given: never[]) => unknown;

/**
 * Stands in for a function. `trapFor` is asked before each call, and where it gives nothing, the
 * call goes straight on and leaves no frame of ours in any stack. `entry` is the frame to look below.
 */
export function seeThrough<F extends object>(
  original: F,
  trapFor: (entry: Method) => Trap | undefined,
  kind: 'apply' | 'construct' = 'apply',
): F {
  const entry = (): Trap | undefined => trapFor(entry);
  return new Proxy(original, Object.defineProperty({}, kind, { get: entry }));
}

/** A stack names a nameless method by the property that holds it, which a stand-in is about to take. */
export function namedAs(name: string, method: Method): Method {
  if (method.name === '') Reflect.defineProperty(method, 'name', { value: name });
  return method;
}
