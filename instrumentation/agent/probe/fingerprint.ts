import { textOf } from './reflection';

const BOUND_TEXT = textOf(textOf.bind(null));

/** A hash that the closures of one function share, because they share their text. */
export function fingerprint(handler: unknown): number {
  if (typeof handler !== 'function') return 0;
  let text = textOf(handler);
  // All bound functions have the same text, and only their names differ.
  if (text === BOUND_TEXT) text += String(Object.getOwnPropertyDescriptor(handler, 'name')?.value);
  // Hashing every character would cost more than the subscription does, so about eight are taken.
  const step = (text.length >> 3) + 1;
  let hash = text.length;
  for (let at = text.length - 1; at >= 0; at -= step)
    hash = (hash * 31 + text.charCodeAt(at)) & 0x3fffffff;
  return hash;
}
