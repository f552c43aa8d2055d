/** The longest delay that `setTimeout` honours. Beyond it, a timer fires at once. */
const MAX_DELAY_MS = 2 ** 31 - 1;

export function checkCount(name: string, value: number, least = 0): void {
  if ((Number.isInteger(value) || value === Infinity) && value >= least) return;
  throw new RangeError(
    `'${name}' must be a whole number of at least ${least}, but is ${String(value)}.`,
  );
}

export function checkDuration(name: string, value: number): void {
  if (typeof value === 'number' && value >= 0 && value <= MAX_DELAY_MS) return;
  throw new RangeError(
    `'${name}' must be from 0 to ${MAX_DELAY_MS} milliseconds, but is ${String(value)}.`,
  );
}

export function checkFunction(name: string, value: unknown): void {
  if (typeof value !== 'function')
    throw new TypeError(
      `'${name}' must be a function, but is ${value === null ? 'null' : typeof value}.`,
    );
}

export function checkInteger(name: string, value: number): void {
  if (!Number.isSafeInteger(value))
    throw new RangeError(`'${name}' must be a whole number, but is ${String(value)}.`);
}

export function checkNotEmpty<L extends readonly unknown[]>(name: string, list: L): L {
  if (list.length === 0) throw new RangeError(`'${name}' must not be empty.`);
  return list;
}

/** This cannot use `instanceof`, because the `Stream` class imports this file. */
export function checkStream(name: string, value: unknown): void {
  if (typeof (value as { attach?: unknown } | null | undefined)?.attach !== 'function')
    throw new TypeError(`'${name}' must be a Stream.`);
}
