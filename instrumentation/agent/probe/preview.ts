import { clipName } from '../../protocol/clip';
import { typeNameOf } from './reflection';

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

function describeObject(object: object, isProxy: IsProxy, depth: number): string {
  const type = typeNameOf(object);
  if (ArrayBuffer.isView(object))
    return type === 'DataView' ? type : `${type}(${typedLength?.call(object)})`;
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
