import { UserError } from '../../errors/user-error';
import type { Cdp } from './cdp';

/** A function that is sent as text, so it may use nothing from outside itself. */
export type PageFunction<A extends unknown[], R> = (...args: A) => R | Promise<R>;

/** Runs an expression, and gives its value. With no context, it runs among the page's own globals. */
export async function evaluate(cdp: Cdp, expression: string, contextId?: number): Promise<unknown> {
  const request = { expression, contextId, awaitPromise: true, returnByValue: true };
  const { result, exceptionDetails } = await cdp.send('Runtime.evaluate', request);
  if (!exceptionDetails) return result.value;
  const [firstLine] = (exceptionDetails.exception?.description ?? exceptionDetails.text).split(
    '\n',
  );
  throw new UserError(`The page threw ${firstLine}`);
}

export function callOf(code: PageFunction<never, unknown>, args: unknown[]): string {
  return `(${code.toString()})(...${JSON.stringify(args)})`;
}

/** Runs a function that shares a frame's DOM, but none of its globals and none of its patches. */
export async function runApart<A extends unknown[], R>(
  cdp: Cdp,
  frameId: string,
  code: PageFunction<A, R>,
  ...args: A
): Promise<R> {
  const world = await cdp.send('Page.createIsolatedWorld', { frameId, worldName: 'streamscope' });
  return (await evaluate(cdp, callOf(code, args), world.executionContextId)) as R;
}
