import { EventEmitter } from 'node:events';
import { setInterval, clearInterval } from 'node:timers';
import { isMainThread, threadId } from 'node:worker_threads';
import { withBuiltIn } from '../../catalogue';
import type { Catalogue } from '../../catalogue/entries';
import { RxjsAdapter } from '../adapters/rxjs';
import { observeLibrary } from '../adapters/library';
import { Windows, type Realm } from '../adapters/window';
import { hook, type Hook } from '../../library/hook';
import type { Transport } from '../probe/host';
import { watchChildren } from './children';
import { writeHeapSnapshot } from './heap-snapshot';
import { NODE_HOST } from './host';
import { sendLastWords } from './last-words';
import { markedFiles } from './marked-files';
import { startMarking } from './marking';
import { loadPipes } from './pipe';
import { SocketTransport } from './socket';
import { useFormatterOf } from './stack';
import { FLUSH_EVERY_MS, Probe } from '../probe/probe';
import { clipName } from '../../protocol/clip';
import {
  ADDRESS_VARIABLE,
  CATALOGUE_VARIABLE,
  PROTOCOL_VERSION,
  TOKEN_VARIABLE,
} from '../../protocol/constants';
import type { Hello } from '../../protocol/telemetry';
import { watchLibraries } from './libraries';

export interface Agent {
  readonly probe: Probe;
  /** Adds the user's own APIs and lifetimes, for the modules that load from now on. */
  readonly describe: (users: Catalogue) => void;
  /** Whether a file was loaded in such a way that the user's own APIs could get no marks. */
  readonly hasMissed: (file: string) => boolean;
  /** Whether any copy of RxJS is watched. */
  readonly watchesRxjs: () => boolean;
  /** Watches a copy of our library that has another global object, as in a test runner's sandbox. */
  readonly observe: (hook: Hook) => void;
  /** Follows a test runner's own modules, and from now on notes when each source is made. */
  readonly watchSandbox: (modules: NodeJS.Dict<NodeJS.Module>) => void;
  /** Maps frames with the formatter of another realm's `Error`. */
  readonly useFormatterOf: (error: ErrorConstructor) => void;
  /** Watches the window that jsdom or its like has put on a global object. */
  readonly watchWindow: (realm: Realm) => void;
}

/** Kept on a core module, which every copy of the agent and every sandbox in this thread shares. */
const AGENT: unique symbol = Symbol.for('streamscope.agent.v1');

const NO_COLLECTOR: Transport = {
  isOpen: true,
  catchUp: () => true,
  send: () => undefined,
  fail: () => undefined,
};

const NO_ENTRIES: Catalogue = { apis: [], lifetimes: [] };

function hello(token: string): Hello {
  const script = process.argv[1]?.split(/[\\/]/).at(-1) ?? 'node';
  const name = isMainThread ? script : `${script} (worker ${threadId})`;
  return {
    type: 'hello',
    version: PROTOCOL_VERSION,
    token,
    program: {
      runtime: 'node',
      name: clipName(name),
      pid: process.pid,
      thread: threadId,
      parent: process.ppid,
      entry: process.argv[1],
    },
  };
}

/** Gives the function that adds the user's entries. Without a collector, only they need marks. */
function startCatalogue(probe: Probe, rxjs: RxjsAdapter, hasCollector: boolean): Agent['describe'] {
  let current = process.env[CATALOGUE_VARIABLE] ?? JSON.stringify(NO_ENTRIES);
  let change = hasCollector
    ? startMarking(probe, withBuiltIn(JSON.parse(current) as Catalogue), rxjs)
    : undefined;
  return (users) => {
    const text = JSON.stringify(users);
    if (change ? text === current : users.apis.length === 0) return;
    current = text;
    if (change) return change(withBuiltIn(users));
    // With a collector, the agent is there before any loader. Now it may come after one.
    markedFiles.seen = new Set();
    change = startMarking(probe, withBuiltIn(users), rxjs);
  };
}

function flushInTurn(probe: Probe): void {
  const stop = clearInterval;
  const timer = setInterval(() => {
    probe.flush();
    if (!probe.isOn) stop(timer);
  }, FLUSH_EVERY_MS).unref();
}

function createAgent(): Agent {
  const { [ADDRESS_VARIABLE]: address, [TOKEN_VARIABLE]: token = '' } = process.env;
  if (address) loadPipes();
  const socket = address
    ? new SocketTransport(address, () => hello(token), NODE_HOST.now)
    : undefined;
  const probe = new Probe(NODE_HOST, socket ?? NO_COLLECTOR);
  if (socket) watchChildren(probe);
  if (socket) sendLastWords(probe, () => socket.finish());
  probe.inspection.writeSnapshot = (file): string | undefined => writeHeapSnapshot(probe, file);
  flushInTurn(probe);

  const rxjs = new RxjsAdapter(probe);
  const describe = startCatalogue(probe, rxjs, socket !== undefined);
  const observe = observeLibrary(probe);
  observe(hook);
  const onFile = watchLibraries(probe, rxjs, socket !== undefined);
  const watchSandbox: Agent['watchSandbox'] = (modules) => {
    probe.streams.keepsEveryBirth = true;
    for (const file of Object.keys(modules))
      onFile(file, () => modules[file]?.exports as Record<string, unknown>);
  };
  const windows = new Windows(probe);
  const watchWindow = (realm: Realm): void => probe.guard(() => windows.watch(realm));
  const hasMissed = (file: string): boolean => markedFiles.seen?.has(file) === false;
  const watchesRxjs = (): boolean => rxjs.isWatching;
  return {
    probe,
    describe,
    hasMissed,
    watchesRxjs,
    observe,
    watchSandbox,
    useFormatterOf,
    watchWindow,
  };
}

/** Starts watching this thread, unless that has been done. */
export function startAgent(): Agent {
  const holder = EventEmitter as { [AGENT]?: Agent };
  if (!holder[AGENT]) Object.defineProperty(holder, AGENT, { value: createAgent() });
  return holder[AGENT] as Agent;
}
