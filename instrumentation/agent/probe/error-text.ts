import { clipName, clipText } from '../../protocol/clip';
import { LIMITS } from '../../protocol/constants';
import type { ErrorText } from '../../protocol/telemetry';
import { holdersOf, typeNameOf } from './reflection';

/** Only the platform's own getters are run: a `DOMException` keeps its message behind one, and newer engines the stack. */
function field(object: object, key: string): unknown {
  for (const holder of holdersOf(object)) {
    const found = Object.getOwnPropertyDescriptor(holder, key);
    if (!found) continue;
    const isPlatform =
      (key === 'stack' && holder === object) || typeNameOf(holder) === 'DOMException';
    return found.get && isPlatform ? found.get.call(object) : found.value;
  }
  return undefined;
}

function textOf(error: unknown): ErrorText {
  if (typeof error !== 'object' || error === null) {
    return {
      type: error === null ? 'null' : typeof error,
      message: typeof error === 'function' ? '' : clipText(String(error)),
    };
  }
  const [name, message, stack] = ['name', 'message', 'stack'].map((key) => field(error, key));
  return {
    type: clipName(typeof name === 'string' && name !== 'Error' ? name : typeNameOf(error)),
    message: clipText(typeof message === 'string' ? message : plainFields(error)),
    stack: typeof stack === 'string' && stack ? clipText(stack) : undefined,
  };
}

/** For a thrown `{ code: 404 }`. */
function plainFields(object: object): string {
  const fields = Object.keys(object)
    .slice(0, 8)
    .map((key) => {
      const value = field(object, key);
      return `${key}: ${value === Object(value) ? '…' : String(value)}`;
    });
  return `{ ${fields.join(', ')} }`;
}

/** For an `AggregateError`, and any other error that lists its parts in `errors`. */
function innerErrorsOf(error: unknown): Pick<ErrorText, 'inner' | 'innerCount'> {
  const errors = typeof error === 'object' && error !== null ? field(error, 'errors') : undefined;
  if (!Array.isArray(errors)) return {};
  const inner = Array.from({ length: Math.min(errors.length, LIMITS.causes) }, (_, index) => {
    const { type, message } = textOf(field(errors, String(index)));
    return { type, message };
  });
  return { inner, innerCount: errors.length };
}

/** The error, then its `cause`, and so on. */
export function errorChain(error: unknown): ErrorText[] {
  const chain: unknown[] = [error];
  let last = error;
  while (chain.length < LIMITS.causes && typeof last === 'object' && last !== null) {
    last = field(last, 'cause');
    if (last === undefined || chain.includes(last)) break;
    chain.push(last);
  }
  return chain.map((each) => ({ ...textOf(each), ...innerErrorsOf(each) }));
}
