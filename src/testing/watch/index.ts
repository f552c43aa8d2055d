// This part runs in Node's own realm, once for each thread. So it outlasts the sandbox of a test
// file, and sees none of that file's mocks and fake timers.
import type { Realm } from '../../../instrumentation/agent/adapters/window';
import { onScriptModuleLoaded } from '../../../instrumentation/agent/node/script-modules';
import { startAgent, type Agent } from '../../../instrumentation/agent/node/start';
import { TestLifetimes } from '../../../instrumentation/agent/node/test-lifetimes';
import type { Hook } from '../../../instrumentation/library/hook';
import { Judge } from './judge';
import { withNodeGlobals } from './node-globals';
import { WatchedTest } from './watched-test';

export type { Leak, WatchedTest } from './watched-test';

/** What one test file has of its own, where the runner gives each a sandbox. */
export interface Sandbox {
  readonly hook: Hook;
  readonly modules: NodeJS.Dict<NodeJS.Module>;
}

export interface TestStart {
  readonly title?: string | undefined;
  /** How long ago the runner began it. */
  readonly ageMs?: number;
}

const RXJS_FOLDER = /[\\/]rxjs[^\\/]*[\\/]/;

/** Watches the tests of one thread. */
export class TestWatch {
  private readonly lifetimes: TestLifetimes;
  private readonly judge: Judge;

  constructor(private readonly agent: Agent) {
    this.lifetimes = new TestLifetimes(agent.probe);
    this.judge = new Judge(agent.probe);
    onScriptModuleLoaded(RXJS_FOLDER, agent.watchSandbox);
  }

  /** False once the agent has failed, or its collector has gone. */
  get isWatching(): boolean {
    return this.agent.probe.isOn;
  }

  enter({ hook, modules }: Sandbox): void {
    this.agent.observe(hook);
    this.agent.watchSandbox(modules);
  }

  begin(realm: Realm, { title, ageMs = 0 }: TestStart): WatchedTest {
    this.agent.watchWindow(realm);
    const name = title ? `The test '${title}'` : 'The test';
    const lifetime = this.lifetimes.begin(name, ageMs);
    return new WatchedTest(lifetime, this.lifetimes, this.judge);
  }

  /** Says what could not be judged. It avoids `console`, on which many suites fail a test. */
  noteGap(message: string): void {
    this.agent.probe.gaps.note(`test ${message}`, message);
    process.stderr.write(`streamscope: ${message}\n`);
  }
}

let watch: TestWatch | undefined;

/** Starts the agent, unless that has been done. From now on it learns when each source is made. */
export function watchTests(): TestWatch {
  watch ??= withNodeGlobals(() => new TestWatch(startAgent()));
  return watch;
}
