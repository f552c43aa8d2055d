import { clipName } from '../../protocol/clip';
import { typeNameOf } from './teardowns';

const MAX_ITEMS = 6;
const MAX_TEXT = 60;
const typedLength = Object.getOwnPropertyDescriptor(
  Object.getPrototypeOf(Uint8Array.prototype),
  'length',
)?.get;

function describe(value: unknown, isProxy: (value: object) => boolean, depth: number): string {
  if (typeof value === 'string')
    return JSON.stringify(value.length > MAX_TEXT ? `${value.slice(0, MAX_TEXT)}…` : value);
  if (typeof value === 'function') return 'function';
  if (typeof value !== 'object' || value === null)
    return typeof value === 'bigint' ? `${value}n` : String(value);
  if (isProxy(value)) return 'Proxy';
  const type = typeNameOf(value);
  if (ArrayBuffer.isView(value))
    return type === 'DataView' ? type : `${type}(${typedLength?.call(value)})`;
  const isList = Array.isArray(value);
  if (depth === 0) return isList ? `Array(${value.length})` : `${type} {…}`;
  const keys = isList
    ? Array.from({ length: Math.min(value.length, MAX_ITEMS + 1) }, (_, index) => String(index))
    : [...(value instanceof Error ? ['message'] : []), ...Object.keys(value)];
  const items = keys.slice(0, MAX_ITEMS).map((key) => {
    const property = Object.getOwnPropertyDescriptor(value, key);
    return `${isList ? '' : `${key}: `}${property?.get ? '(getter)' : describe(property?.value, isProxy, depth - 1)}`;
  });
  const text = [...items, ...(keys.length > MAX_ITEMS ? ['…'] : [])].join(', ');
  return isList ? `[${text}]` : `${type === 'Object' ? '' : `${type} `}{ ${text} }`;
}

/** A short text for a value. It runs none of the program's code: no getter, no `toString`, and in Node no trap of a proxy. */
export function preview(value: unknown, isProxy: (value: object) => boolean = () => false): string {
  return clipName(describe(value, isProxy, 2));
}
