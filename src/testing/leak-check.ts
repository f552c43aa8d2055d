import { setTimeout } from 'node:timers';
import { startAgent, type Agent } from '../../instrumentation/agent/node/start';
import { hook } from '../../instrumentation/library/hook';
import { describeFinding } from '../report/text';
import { leaksSince, type Start } from './leaks';

/** A cancel that comes within this long of the test's end is in time. Only a test that seems to leak waits. */
const GRACE_STEPS_MS = [1, 20, 80];

// Taken now, because the tests may fake the timers later.
const wait = setTimeout;

/** A test left a subscription on a source that outlives it. */
export class LeakError extends Error {
  override name = 'LeakError';
}

/** A test runner's two hooks. */
export interface Hooks {
  beforeEach(run: () => void): unknown;
  afterEach(run: () => Promise<void>): unknown;
}

let agent: Agent | undefined;

/** Starts the agent in this process. From now on it learns where each source is made. */
function watch(): Agent {
  if (agent) return agent;
  agent = startAgent();
  agent.observe(hook);
  agent.watchSandbox(require.cache);
  return agent;
}

/** For a runner with no such hooks. Call it before a test, and await the function that it returns after the test. */
export function startLeakCheck(): () => Promise<void> {
  const { probe } = watch();
  // Records keep whole milliseconds, so the test begins on a fresh one.
  const time = Math.round(probe.host.now()) + 1;
  while (probe.host.now() < time);
  const start: Start = { time, lastStream: probe.streams.lastId };
  return async () => {
    let leaks = leaksSince(probe, start);
    for (const delay of GRACE_STEPS_MS) {
      if (leaks.length === 0) return;
      await new Promise((resolve) => wait(resolve, delay));
      leaks = leaksSince(probe, start);
    }
    if (leaks.length === 0) return;
    const error = new LeakError(leaks.map((leak) => describeFinding(leak)).join('\n'));
    // Runners link and quote the first frame.
    error.stack = [
      `LeakError: ${error.message}`,
      ...leaks.map(({ location: { file, line, column } }) => `    at ${file}:${line}:${column}`),
    ].join('\n');
    throw error;
  };
}

/** The hook's `this` in mocha, where a hook that throws would skip all later tests. */
interface MochaContext {
  readonly test?: { readonly type?: string; error?(error: unknown): void };
}

function leakHooks(): { beforeEach: () => void; afterEach: () => Promise<void> } {
  let running = 0;
  let finish: (() => Promise<void>) | undefined;
  return {
    beforeEach(): void {
      // What tests do at the same time cannot be told apart, so those are not judged.
      finish = running++ === 0 ? startLeakCheck() : undefined;
    },
    async afterEach(this: MochaContext | undefined): Promise<void> {
      running = Math.max(0, running - 1);
      const check = finish;
      finish = undefined;
      await check?.().catch((error: unknown) => {
        if (this?.test?.type !== 'hook' || !this.test.error) throw error;
        this.test.error(error);
      });
    },
  };
}

/** Fails each later test that leaks. Without an argument it uses the runner's global `beforeEach` and `afterEach`. */
export function failOnLeaks(hooks: Hooks = globalThis as unknown as Hooks): void {
  if (typeof hooks.beforeEach !== 'function' || typeof hooks.afterEach !== 'function') {
    throw new TypeError(
      "failOnLeaks needs the runner's hooks, which are not global here. Call failOnLeaks({ beforeEach, afterEach }).",
    );
  }
  watch();
  const { beforeEach, afterEach } = leakHooks();
  hooks.beforeEach(beforeEach);
  hooks.afterEach(afterEach);
}

/** Mocha calls this for `--require streamscope/testing`. */
export function mochaHooks(): object {
  watch();
  return leakHooks();
}
