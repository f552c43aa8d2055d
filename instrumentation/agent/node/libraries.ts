import { watchEmitters } from '../adapters/emitter';
import { watchEventTargets } from '../adapters/event-target';
import { NodeStreams } from '../adapters/node-stream';
import { assignOwn, patch } from '../adapters/patch';
import { RxjsAdapter } from '../adapters/rxjs';
import type { Rxjs } from '../adapters/rxjs/shapes';
import { webStreamWatchers, type WebStreams } from '../adapters/web-stream';
import { onBuiltinsLoaded, onFileLoaded } from './modules';
import type { Probe } from '../probe/probe';

/** RxJS's entries and its reporter of errors, also where it is installed under an alias such as `rxjs6`. */
const RXJS_FILE =
  /[\\/]rxjs[^\\/]*[\\/](?:dist[\\/]cjs[\\/])?(?:(?:operators[\\/])?index|internal[\\/]util[\\/](?:reportUnhandledError|hostReportError))\.js$/;

type FileWatcher = (file: string, exports: () => Record<string, unknown>) => void;

function watchRxjsFile(adapter: RxjsAdapter, file: string, exports: Record<string, unknown>): void {
  const reporter = /(\w+Error)\.js$/.exec(file)?.[1];
  if (reporter) {
    return patch(exports, reporter, (report) => (error: unknown) => {
      adapter.reported(error);
      report(error);
    });
  }
  const isMain =
    typeof exports.Observable === 'function' &&
    typeof exports.Subscriber === 'function' &&
    exports.NEVER !== undefined;
  // Other packages have names that begin with `rxjs`.
  if (!isMain && !(exports.switchMap && exports.windowToggle)) return;
  if (isMain) adapter.watch(exports as unknown as Rxjs);
  for (const [name, value] of Object.entries(exports)) {
    // An alias, such as `flatMap`, is shown under the function's own name.
    const named = adapter.named(
      typeof value === 'function' && value.name in exports ? value.name : name,
      value,
    );
    if (named !== value) assignOwn(exports, name, named);
  }
}

function watchWebStreams(probe: Probe): void {
  const kinds = ['readable', 'writable', 'transform'] as const;
  // On Node 26, V8 aborts if a lazy global is read while its own getter runs. So only Node 20 gets to load them late.
  if (parseInt(process.versions.node, 10) > 20) {
    return probe.guard(() => {
      const watchers = webStreamWatchers(probe, require('node:stream/web') as WebStreams);
      for (const kind of kinds) watchers[kind]();
    });
  }
  // Reading a global whose module is still loading would leave it undefined for good, so each waits for its own.
  let watchers: ReturnType<typeof webStreamWatchers> | undefined;
  onBuiltinsLoaded(
    Object.fromEntries(
      kinds.map((kind) => [
        `internal/webstreams/${kind}stream`,
        (): void =>
          probe.guard(() =>
            (watchers ??= webStreamWatchers(probe, globalThis as unknown as WebStreams))[kind](),
          ),
      ]),
    ),
  );
}

/** Starts the adapters for the libraries of others. The function that it returns takes a file from another loader. */
export function watchLibraries(probe: Probe): FileWatcher {
  let rxjs: RxjsAdapter | undefined;
  const onFile: FileWatcher = (file, exports) =>
    void (
      RXJS_FILE.test(file) &&
      probe.guard(() => watchRxjsFile((rxjs ??= new RxjsAdapter(probe)), file, exports()))
    );
  onFileLoaded(RXJS_FILE, (file, exports) => onFile(file, () => exports));
  watchWebStreams(probe);
  watchEventTargets(probe);
  watchEmitters(probe, new NodeStreams(probe));
  return onFile;
}
