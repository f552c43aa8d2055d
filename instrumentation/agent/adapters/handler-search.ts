// Finds the functions that an object holds, without running any of the program's code.
import { types } from 'node:util';
import { ownValue } from '../probe/reflection';

/** Deep enough for a table of topics, whose entries are lists of records that hold a handler. */
const MAX_DEPTH = 4;
/** A search that would look at more values than this is given up. */
const MAX_VALUES = 4000;

const mapValues = Map.prototype.values;
const mapKeys = Map.prototype.keys;
const setValues = Set.prototype.values;

export interface Search {
  /** How often each function was found. */
  readonly counts: ReadonlyMap<unknown, number>;
  readonly values: number;
  readonly isComplete: boolean;
}

/** It is lazy, so that a huge collection costs only as much as the search looks at. */
function* valuesOf(object: object): Generator<unknown> {
  if (types.isMap(object)) {
    yield* mapKeys.call(object);
    yield* mapValues.call(object);
  } else if (types.isSet(object)) {
    yield* setValues.call(object);
  } else if (Array.isArray(object)) {
    for (let index = 0; index < object.length; index++) yield ownValue(object, index);
  } else {
    for (const key of Reflect.ownKeys(object)) yield ownValue(object, key);
  }
}

/** The search does not enter `skipped`, which is the owner: it holds its handler whether or not the list does. */
export function searchFunctions(root: object, skipped: WeakSet<object>): Search {
  const counts = new Map<unknown, number>();
  const seen = new Set<object>([root]);
  let level = [...seen];
  let values = 0;
  for (let depth = 0; depth < MAX_DEPTH; depth++) {
    const next: object[] = [];
    for (const object of level) {
      if (types.isProxy(object) || ArrayBuffer.isView(object)) continue;
      for (const value of valuesOf(object)) {
        if (++values > MAX_VALUES) return { counts, values, isComplete: false };
        if (typeof value === 'function') counts.set(value, (counts.get(value) ?? 0) + 1);
        if (typeof value !== 'object' || value === null || seen.has(value) || skipped.has(value))
          continue;
        seen.add(value);
        next.push(value);
      }
    }
    level = next;
  }
  return { counts, values, isComplete: true };
}
