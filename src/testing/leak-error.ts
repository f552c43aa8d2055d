import type { Leak } from './watch';

/** A test left a subscription on a source that outlives it. */
export class LeakError extends Error {
  override name = 'LeakError';
}

export function leakErrorOf(leaks: readonly Leak[]): LeakError {
  const error = new LeakError(leaks.map(({ text }) => text).join('\n'));
  // Runners link and quote the first frame.
  const frames = leaks.map(({ location }) => {
    return `    at ${location.file}:${location.line}:${location.column}`;
  });
  error.stack = [`LeakError: ${error.message}`, ...frames].join('\n');
  return error;
}

/** One error for the leaks of several tests. */
export function joinErrors(errors: readonly Error[]): LeakError {
  const joined = new LeakError(errors.map(({ message }) => message).join('\n'));
  joined.stack = errors.map(({ stack }) => stack).join('\n');
  return joined;
}
