// Reads the platform's own types by the platform's own methods, which no subclass can override.
// Each method throws for any other object, and that is how the type is told.
import type { AnyFunction } from './reflection';

const MAX_BYTES = 60;
const MAX_HEX_BYTES = 12;
const CONTROL_CHARACTER = /[^\P{Cc}\t\r\n]/u;
const FLAGS = {
  hasIndices: 'd',
  global: 'g',
  ignoreCase: 'i',
  multiline: 'm',
  dotAll: 's',
  unicode: 'u',
  unicodeSets: 'v',
  sticky: 'y',
};

function getter(prototype: object, key: string): AnyFunction | undefined {
  return Object.getOwnPropertyDescriptor(prototype, key)?.get;
}

function attempt<T>(method: AnyFunction | undefined, object: object): T | undefined {
  try {
    return method && (Reflect.apply(method, object, []) as T);
  } catch {
    return undefined;
  }
}

/** The text of a date, a URL or a regular expression. */
export function scalarText(object: object): string | undefined {
  const time = attempt<number>(Date.prototype.getTime, object);
  if (time !== undefined) return Number.isNaN(time) ? 'Invalid Date' : new Date(time).toISOString();
  const source = attempt<string>(getter(RegExp.prototype, 'source'), object);
  if (source !== undefined) {
    const flags = Object.entries(FLAGS).filter(([key]) =>
      attempt(getter(RegExp.prototype, key), object),
    );
    return `/${source}/${flags.map(([, letter]) => letter).join('')}`;
  }
  const href = attempt<string>(getter(URL.prototype, 'href'), object);
  return href && `URL ${href}`;
}

export interface Collection {
  readonly size: number;
  /** A map's are pairs of key and value. A set's have only the value. */
  readonly entries: unknown[][];
}

/** The first entries of a map or a set. */
export function collectionOf(object: object, limit: number): Collection | undefined {
  for (const { prototype } of [Map, Set]) {
    const size = attempt<number>(getter(prototype, 'size'), object);
    if (size === undefined) continue;
    const entries: unknown[][] = [];
    for (const entry of attempt<Iterable<unknown[]>>(prototype.entries, object) ?? []) {
      if (entries.length === limit) break;
      entries.push(prototype === Map.prototype ? entry : entry.slice(1));
    }
    return { size, entries };
  }
  return undefined;
}

function decoded(bytes: Uint8Array, isCut: boolean): string | undefined {
  try {
    // As a stream, it takes a last character that was cut in two.
    return new TextDecoder('utf-8', { fatal: true }).decode(bytes, { stream: isCut });
  } catch {
    return undefined;
  }
}

/** The first bytes as text, if they are text, and else in hexadecimal. */
export function bytesText(bytes: Uint8Array, length: number): string {
  const first = Array.from({ length: Math.min(length, MAX_BYTES) }, (_, at) => bytes[at] ?? 0);
  const isCut = length > MAX_BYTES;
  const text = decoded(Uint8Array.from(first), isCut);
  if (text !== undefined && !CONTROL_CHARACTER.test(text)) {
    return JSON.stringify(isCut ? `${text}…` : text);
  }
  const hex = first.slice(0, MAX_HEX_BYTES).map((byte) => byte.toString(16).padStart(2, '0'));
  return `<${hex.join(' ')}${length > MAX_HEX_BYTES ? ' …' : ''}>`;
}
