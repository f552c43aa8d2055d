function messageOf(error: unknown): string {
  if (error instanceof Error) return error.message;
  return typeof error === 'string' ? error : 'see the cause';
}

/** Some of the promises given to `waitAll` failed. */
export class ParallelWaitError<T = unknown> extends Error {
  override name = 'ParallelWaitError';

  constructor(
    /** Each promise's value, or `undefined` where it failed. */
    readonly values: (T | undefined)[],
    /** Each promise's error, or `undefined` where it succeeded. */
    readonly errors: unknown[],
    failed: unknown[],
  ) {
    super(`${failed.length} of ${values.length} failed. The first: ${messageOf(failed[0])}`, {
      cause: failed[0],
    });
  }
}

/**
 * Waits for all, also when some fail, and then rejects with a `ParallelWaitError`. If the iteration
 * throws, it rejects with that, and those already started cause no unhandled rejection.
 */
export async function waitAll<T>(promises: Iterable<T | PromiseLike<T>>): Promise<T[]> {
  const started: Promise<T>[] = [];
  for (const each of promises) {
    const promise = Promise.resolve(each);
    promise.catch(() => undefined);
    started.push(promise);
  }
  const results = await Promise.allSettled(started);
  const values = results.map((result) =>
    result.status === 'fulfilled' ? result.value : undefined,
  );
  const failed = results
    .filter((result) => result.status === 'rejected')
    .map(({ reason }): unknown => reason);
  if (failed.length === 0) return values as T[];
  throw new ParallelWaitError(
    values,
    results.map((result): unknown => (result.status === 'rejected' ? result.reason : undefined)),
    failed,
  );
}
