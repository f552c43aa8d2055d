// Finds RxJS among the files that load.
import { assignOwn, patch } from '../adapters/patch';
import type { RxjsAdapter } from '../adapters/rxjs';
import type { Rxjs } from '../adapters/rxjs/shapes';

type Exports = Record<string, unknown>;

/** RxJS's entries, its core classes and its reporter of errors, also where it is installed under an alias such as `rxjs6`. */
export const RXJS_FILE =
  /[\\/]rxjs[^\\/]*[\\/](?:dist[\\/]cjs[\\/])?(?:(?:operators[\\/])?index|internal[\\/](?:Observable|Subject|util[\\/](?:reportUnhandledError|hostReportError)))\.js$/;

function watchReporter(adapter: RxjsAdapter, exports: Exports, name: string): void {
  patch(exports, name, (report) => (error: unknown) => {
    adapter.reported(error);
    report(error);
  });
}

function watchEntry(adapter: RxjsAdapter, exports: Exports): void {
  const isMain = typeof exports.Observable === 'function' && exports.NEVER !== undefined;
  // Other packages have names that begin with `rxjs`.
  if (!isMain && !(exports.switchMap && exports.windowToggle)) return;
  if (isMain) adapter.watch(exports as unknown as Rxjs);
  for (const [name, value] of Object.entries(exports)) {
    // An alias, such as `flatMap`, is shown under the function's own name.
    const ownName = typeof value === 'function' && value.name in exports ? value.name : name;
    const named = adapter.named(ownName, value);
    if (named !== value) assignOwn(exports, name, named);
  }
}

export function watchRxjsFile(adapter: RxjsAdapter, file: string, exports: Exports): void {
  const name = /(\w+)\.js$/.exec(file)?.[1] ?? '';
  if (name === 'index') return watchEntry(adapter, exports);
  if (typeof exports[name] !== 'function') return;
  // A program may load `rxjs/internal/…` alone, and never an entry.
  if (name === 'Observable') adapter.watchObservables(exports as Pick<Rxjs, 'Observable'>);
  else if (name === 'Subject') adapter.watchSubjects(exports as Pick<Rxjs, 'Subject'>);
  else watchReporter(adapter, exports, name);
}
