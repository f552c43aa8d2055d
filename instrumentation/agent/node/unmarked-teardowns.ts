// A teardown that an object inherits from a dependency, or from Node, has no mark.
import { MARKS_GLOBAL } from '../../rewriter/marks';
import { isNodeStream } from '../adapters/node-stream-state';
import { assignOwn, inherited, seeThrough, type Method } from '../adapters/patch';
import { keyOf, methodsOf, textOf } from '../probe/reflection';

const markedMethods = new WeakMap<object, boolean>();

function isMarked(method: object): boolean {
  const found = markedMethods.get(method) ?? textOf(method).includes(MARKS_GLOBAL);
  markedMethods.set(method, found);
  return found;
}

/** Puts a hidden getter on the object, whose function tells of its call and leaves no frame in a stack. */
function watchInherited(owner: object, key: PropertyKey, onCall: (entry: Method) => void): void {
  let original: unknown;
  let standIn: unknown;
  Reflect.defineProperty(owner, key, {
    configurable: true,
    get(): unknown {
      const current = inherited(owner, key);
      if (typeof current !== 'function') return current;
      if (current === original) return standIn;
      original = current;
      standIn = seeThrough(current, (entry) => {
        onCall(entry);
        return undefined;
      });
      return standIn;
    },
    set(this: object, value: unknown): void {
      assignOwn(this, key, value);
    },
  });
}

export function unmarkedTeardownsOf(owner: object, teardowns: readonly string[]): string[] {
  return teardowns.filter((name) => {
    const key = keyOf(name);
    const [method] = methodsOf(owner, key);
    // A function of its own is mostly a bound copy of a marked one.
    if (!method || isMarked(method) || Object.hasOwn(owner, key)) return false;
    // One that takes an argument may end only one entry, as a store's `destroy(id)` does.
    return method.length === 0 || isNodeStream(owner);
  });
}

export function watchTeardowns(
  owner: object,
  names: readonly string[],
  onCall: (method: string, entry: Method) => void,
): void {
  for (const name of names) watchInherited(owner, keyOf(name), (entry) => onCall(name, entry));
}
