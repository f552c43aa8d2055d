import { loadBuiltin } from '../adapters/builtins';
import { watchEmitters } from '../adapters/emitter';
import { watchEventTargets } from '../adapters/event-target';
import { NodeStreams } from '../adapters/node-stream';
import { RxjsAdapter } from '../adapters/rxjs';
import { watchTimers } from '../adapters/timers';
import { webStreamWatchers, type WebStreams } from '../adapters/web-stream';
import { onBuiltinsLoaded, onFileLoaded } from './modules';
import { RXJS_FILE, watchRxjsFile } from './rxjs-files';
import type { Probe } from '../probe/probe';

type FileWatcher = (file: string, exports: () => Record<string, unknown>) => void;

function watchWebStreams(probe: Probe): void {
  const kinds = ['readable', 'writable', 'transform'] as const;
  // On Node 26, V8 aborts if a lazy global is read while its own getter runs. So only Node 20 gets to load them late.
  if (parseInt(process.versions.node, 10) > 20) {
    return probe.guard(() => {
      const watchers = webStreamWatchers(probe, loadBuiltin('node:stream/web') as WebStreams);
      for (const kind of kinds) watchers[kind]();
    });
  }
  // Reading a global whose module is still loading would leave it undefined for good, so each waits for its own.
  const watchers = webStreamWatchers(probe, globalThis as unknown as WebStreams);
  for (const kind of kinds)
    onBuiltinsLoaded({ [`internal/webstreams/${kind}stream`]: () => probe.guard(watchers[kind]) });
}

/** Starts the adapters for the libraries of others. The function that it returns takes a file from another loader. */
export function watchLibraries(probe: Probe): FileWatcher {
  const rxjs = new RxjsAdapter(probe);
  const onFile: FileWatcher = (file, exports) => {
    if (RXJS_FILE.test(file)) probe.guard(() => watchRxjsFile(rxjs, file, exports()));
  };
  onFileLoaded(RXJS_FILE, (file, exports) => onFile(file, () => exports));
  watchWebStreams(probe);
  watchEventTargets(probe);
  watchEmitters(probe, new NodeStreams(probe));
  watchTimers(probe);
  return onFile;
}
