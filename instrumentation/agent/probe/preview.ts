import { clipName } from '../../protocol/clip';
import { bytesText, collectionOf, scalarText, type Collection } from './built-in-values';
import { classNamesOf, typeNameOf } from './reflection';

const MAX_ITEMS = 6;
const MAX_TEXT = 60;
const typedLength = Object.getOwnPropertyDescriptor(
  Object.getPrototypeOf(Uint8Array.prototype),
  'length',
)?.get;

type IsProxy = (value: object) => boolean;

function describe(value: unknown, isProxy: IsProxy, depth: number): string {
  if (typeof value === 'string')
    return JSON.stringify(value.length > MAX_TEXT ? `${value.slice(0, MAX_TEXT)}…` : value);
  if (typeof value === 'function') return 'function';
  if (typeof value === 'bigint') return `${value}n`;
  if (typeof value !== 'object' || value === null) return String(value);
  if (isProxy(value)) return 'Proxy';
  return Array.isArray(value)
    ? describeArray(value, isProxy, depth)
    : describeObject(value, isProxy, depth);
}

function describeArray(array: unknown[], isProxy: IsProxy, depth: number): string {
  if (depth === 0) return `Array(${array.length})`;
  const length = Math.min(array.length, MAX_ITEMS);
  const items = Array.from({ length }, (_, index) =>
    describeProperty(array, index, isProxy, depth),
  );
  if (array.length > MAX_ITEMS) items.push('…');
  return `[${items.join(', ')}]`;
}

function describeView(view: ArrayBufferView, type: string): string {
  const classes = classNamesOf(view);
  if (classes.includes('DataView')) return type;
  const length = typedLength?.call(view) as number;
  const head = `${type}(${length})`;
  return classes.includes('Uint8Array') ? `${head} ${bytesText(view as Uint8Array, length)}` : head;
}

function describeCollection(
  { size, entries }: Collection,
  type: string,
  isProxy: IsProxy,
  depth: number,
): string {
  if (depth === 0 || size === 0) return `${type}(${size})`;
  const items = entries.map((entry) =>
    entry.map((part) => describe(part, isProxy, depth - 1)).join(' => '),
  );
  if (size > entries.length) items.push('…');
  return `${type}(${size}) { ${items.join(', ')} }`;
}

function describeObject(object: object, isProxy: IsProxy, depth: number): string {
  const type = typeNameOf(object);
  if (ArrayBuffer.isView(object)) return describeView(object, type);
  // Trying the platform's methods costs an exception each, which a plain object is spared.
  const scalar = type === 'Object' ? undefined : scalarText(object);
  if (scalar !== undefined) return scalar;
  const collection = type === 'Object' ? undefined : collectionOf(object, MAX_ITEMS);
  if (collection) return describeCollection(collection, type, isProxy, depth);
  if (depth === 0) return `${type} {…}`;
  const keys = Object.keys(object);
  if (object instanceof Error) keys.unshift('message');
  const items = keys
    .slice(0, MAX_ITEMS)
    .map((key) => `${key}: ${describeProperty(object, key, isProxy, depth)}`);
  if (keys.length > MAX_ITEMS) items.push('…');
  const prefix = type === 'Object' ? '' : `${type} `;
  return `${prefix}{ ${items.join(', ')} }`;
}

function describeProperty(
  object: object,
  key: PropertyKey,
  isProxy: IsProxy,
  depth: number,
): string {
  const property = Object.getOwnPropertyDescriptor(object, key);
  return property?.get ? '(getter)' : describe(property?.value, isProxy, depth - 1);
}

/** A short text for a value. It runs none of the program's code: no getter, no `toString`, and in Node no trap of a proxy. */
export function preview(value: unknown, isProxy: (value: object) => boolean = () => false): string {
  return clipName(describe(value, isProxy, 2));
}
