// Users describe an API by writing its calls as they look in code: `bus.join(topic, handler)`.
import type { Acquire, Release } from '../../instrumentation/catalogue/entries';

const NAME = '[A-Za-z_$][\\w$]*';
const ARGUMENTS = `(?:${NAME}(?:\\s*,\\s*${NAME})*)?`;

/** An optional receiver, a name, and plain words as arguments. */
export const CALL_PATTERN = new RegExp(`^(?:(${NAME})\\.)?(${NAME})\\(\\s*(${ARGUMENTS})\\s*\\)$`);

/** A method as a class declares it. */
export const METHOD_NAME = new RegExp(`^(?:${NAME}|\\[Symbol\\.${NAME}\\])$`);

interface CallPattern {
  readonly receiver: string | undefined;
  readonly call: string;
  readonly words: readonly string[];
}

function parsePattern(text: string): CallPattern {
  const [, receiver, call = '', words = ''] = CALL_PATTERN.exec(text) ?? [];
  return { receiver, call, words: words.split(/\s*,\s*/) };
}

export function acquireOf(text: string): Acquire {
  const { receiver, call, words } = parsePattern(text);
  return {
    call,
    ...(receiver === undefined && { isGlobal: true }),
    ...(words.includes('handler') && { handler: words.indexOf('handler') }),
    ...(words.includes('topic') && { topic: words.indexOf('topic') }),
  };
}

/** Gives nothing for a function that is told neither the handle nor the handler. */
export function releaseOf(text: string): Release | undefined {
  const { receiver, call, words } = parsePattern(text);
  if (receiver === 'handle') return { by: 'handle-method', call };
  if (receiver === undefined && call === 'handle') return { by: 'calling-handle' };
  if (words.includes('handle')) return { by: 'handle-argument', call };
  if (words.includes('handler')) return { by: 'same-handler', call };
  return receiver === undefined ? undefined : { by: 'source-method', call };
}
