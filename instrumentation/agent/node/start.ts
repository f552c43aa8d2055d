import { EventEmitter } from 'node:events';
import { setInterval, clearInterval } from 'node:timers';
import { types } from 'node:util';
import { observeRuntime } from '../adapters/runtime';
import { Windows, type Realm } from '../adapters/window';
import { hook, type Hook } from '../../library/hook';
import type { Transport } from '../probe/host';
import { watchChildren } from './children';
import { isDebugged } from './debugger';
import { sendLastWords } from './last-words';
import { OwnerFinder } from './owner-finder';
import { SocketTransport } from './socket';
import { nodeStack } from './stack';
import { FLUSH_EVERY_MS, Probe } from '../probe/probe';
import { clipName } from '../../protocol/clip';
import { ADDRESS_VARIABLE, PROTOCOL_VERSION, TOKEN_VARIABLE } from '../../protocol/constants';
import type { Hello } from '../../protocol/telemetry';
import { watchLibraries } from './libraries';

export interface Agent {
  readonly probe: Probe;
  /** Watches a copy of our library that has another global object, as in a test runner's sandbox. */
  readonly observe: (hook: Hook) => void;
  /** Follows a test runner's own modules, and from now on takes every stack. */
  readonly watchSandbox: (modules: NodeJS.Dict<NodeJS.Module>) => void;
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

const { hrtime } = process;
const started = hrtime();

function now(): number {
  const time = hrtime();
  return (time[0] - started[0]) * 1e3 + (time[1] - started[1]) / 1e6;
}

function hello(token: string): Hello {
  const { isMainThread, threadId } =
    require('node:worker_threads') as typeof import('node:worker_threads');
  const script = process.argv[1]?.split(/[\\/]/).at(-1) ?? 'node';
  const name = isMainThread ? script : `${script} (worker ${threadId})`;
  return {
    type: 'hello',
    version: PROTOCOL_VERSION,
    token,
    program: { runtime: 'node', name: clipName(name), pid: process.pid, entry: process.argv[1] },
  };
}

function createAgent(): Agent {
  const { [ADDRESS_VARIABLE]: address, [TOKEN_VARIABLE]: token = '' } = process.env;
  const socket = address ? new SocketTransport(address, () => hello(token), now) : undefined;
  const probe = new Probe(
    { now, stack: nodeStack, isProxy: types.isProxy, isDebugged },
    socket ?? NO_COLLECTOR,
  );
  const owners = new OwnerFinder(probe);
  probe.findOwner = owners.find;
  if (socket) watchChildren(probe);
  if (socket) sendLastWords(probe, () => socket.finish());

  const stop = clearInterval;
  const timer = setInterval(() => {
    probe.flush();
    probe.guard(() => owners.tick());
    if (probe.isOn) return;
    stop(timer);
    owners.stop();
  }, FLUSH_EVERY_MS).unref();

  const observe = observeRuntime(probe);
  observe(hook);
  const onFile = watchLibraries(probe);
  const watchSandbox: Agent['watchSandbox'] = (modules) => {
    probe.sampler.isExhaustive = probe.streams.keepsEveryBirth = true;
    for (const file of Object.keys(modules))
      onFile(file, () => modules[file]?.exports as Record<string, unknown>);
  };
  const windows = new Windows(probe);
  const watchWindow = (realm: Realm): void => probe.guard(() => windows.watch(realm));
  return { probe, observe, watchSandbox, watchWindow };
}

/** Starts watching this thread, unless that has been done. */
export function startAgent(): Agent {
  const holder = EventEmitter as { [AGENT]?: Agent };
  if (!holder[AGENT]) Object.defineProperty(holder, AGENT, { value: createAgent() });
  return holder[AGENT] as Agent;
}
