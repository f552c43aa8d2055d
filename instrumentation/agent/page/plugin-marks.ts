// What the code that a bundler plugin has rewritten calls.
import type { Rxjs } from '../adapters/rxjs/shapes';

/** Where in its file a call is. */
export type Context = 'top' | 'constructor' | 'function';

export interface Marks {
  /** Spread as a call's last argument, so that it runs just before the call, and adds nothing to it. */
  enter(file: string, line: number, column: number, context: Context, self?: unknown): [];
  leave<R>(line: number, column: number, result: R): R;
  disposed(file: string, line: number, column: number, method: string, self: object): void;
  rxjs(exports: Rxjs): void;
  named(name: string, value: unknown): unknown;
}

/** The key under which a page has them. Whichever agent comes first puts them there. */
export const PLUGIN_MARKS: unique symbol = Symbol.for('streamscope.page.v1');

/** For a page that a driver watches already. */
export const IDLE_MARKS: Marks = {
  enter: () => [],
  leave: (_line, _column, result) => result,
  disposed: () => undefined,
  rxjs: () => undefined,
  named: (_name, value) => value,
};
