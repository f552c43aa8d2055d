import { subscribe } from 'node:diagnostics_channel';
import { MessagePort } from 'node:worker_threads';
import { AsyncContext } from '../adapters/async-context';
import { loadBuiltin } from '../adapters/builtins';
import { watchEmitters } from '../adapters/emitter';
import { watchEventTargets } from '../adapters/event-target';
import { Handles } from '../adapters/handles';
import { Listeners } from '../adapters/listener-table';
import { NodeStreams } from '../adapters/node-stream';
import { after } from '../adapters/patch';
import type { RxjsAdapter } from '../adapters/rxjs';
import { watchTimers } from '../adapters/timers';
import { webStreamWatchers, type WebStreams } from '../adapters/web-stream';
import { onBuiltinsLoaded, onFileLoaded } from './modules';
import { RXJS_FILE, watchRxjsFile } from './rxjs-files';
import { ServerLifetimes } from './server-lifetimes';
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

/** A `MessagePort` is an `EventTarget` that also has an emitter's `removeAllListeners`. */
function watchPorts(probe: Probe): void {
  after<object>(
    probe,
    Object.getPrototypeOf(MessagePort.prototype) as object,
    'removeAllListeners',
    (port, [wanted]) =>
      Listeners.removeAll(port, (type) => wanted === undefined || type === wanted),
  );
}

function watchNodeEmitters(probe: Probe, servers: ServerLifetimes | undefined): void {
  const handles = new Handles(probe);
  const streams = new NodeStreams(probe, (stream) => handles.isClosing(stream));
  watchEmitters(probe, streams, {
    listenerAdded: (emitter, type) => servers?.listenerAdded(emitter, type),
    born: (emitter, site) => handles.born(emitter, site),
  });
  subscribe('http.client.response.finish', (message) => {
    const { request, response } = message as { request: object; response: object };
    probe.guard(() => streams.responded(request, response));
  });
}

/** Starts the adapters for the libraries of others. The function that it returns takes a file from another loader. */
export function watchLibraries(
  probe: Probe,
  rxjs: RxjsAdapter,
  hasCollector: boolean,
): FileWatcher {
  const onFile: FileWatcher = (file, exports) => {
    if (RXJS_FILE.test(file)) probe.guard(() => watchRxjsFile(rxjs, file, exports()));
  };
  onFileLoaded(RXJS_FILE, (file, exports) => onFile(file, () => exports));
  watchWebStreams(probe);
  watchEventTargets(probe);
  watchPorts(probe);
  const context = new AsyncContext(probe);
  watchNodeEmitters(probe, hasCollector ? new ServerLifetimes(probe, context) : undefined);
  watchTimers(probe, context);
  return onFile;
}
