// This part runs in Node's own realm, once for each thread. So it outlasts the sandbox of a test
// file, and sees none of that file's mocks and fake timers.
import timers from 'node:timers';
import type { Realm } from '../../../instrumentation/agent/adapters/window';
import { startAgent, type Agent } from '../../../instrumentation/agent/node/start';
import { TestLifetimes } from '../../../instrumentation/agent/node/test-lifetimes';
import type { Site } from '../../../instrumentation/agent/probe/sites';
import { withBuiltIn } from '../../../instrumentation/catalogue';
import type { Catalogue } from '../../../instrumentation/catalogue/entries';
import type { Hook } from '../../../instrumentation/library/hook';
import { ADDRESS_VARIABLE } from '../../../instrumentation/protocol/constants';
import { Configs } from '../../project/config';
import { Judge } from './judge';
import { withNodeGlobals } from './node-globals';
import { WatchedTest } from './watched-test';

export type { Leak, WatchedTest } from './watched-test';

/** The global object of a test file. */
type TestRealm = Realm & Pick<typeof globalThis, 'Error' | 'setInterval'>;

/** What one test file has of its own, where the runner gives each a sandbox. */
export interface Sandbox {
  readonly hook: Hook;
  readonly modules: NodeJS.Dict<NodeJS.Module>;
  readonly realm: TestRealm;
}

export interface TestStart {
  readonly title?: string | undefined;
  /** Its file, where Node's own loader has loaded that. */
  readonly file?: string | undefined;
  /** How long ago the runner began it. */
  readonly ageMs?: number;
}

const UNSEEN_APIS =
  'Your own APIs were not checked, because Node loaded the tests in a way that the check could no longer follow. Run them under `streamscope run`.';
const UNSEEN_RXJS =
  "RxJS was not checked, because Angular's test runner had bundled and loaded it before the check began. Use Angular 22 or later, or Karma.";

// Taken before the agent starts. A sandbox that was made by then has a copy of it.
const { setInterval: unwatchedSetInterval } = timers;

/** It avoids `console`, on which many suites fail a test. */
function printGap(message: string, site?: Site): void {
  const frame = site?.record?.frames[0];
  const where = frame ? ` (${frame.join(':')})` : '';
  process.stderr.write(`streamscope: ${message}${where}\n`);
}

/** Watches the tests of one thread. */
export class TestWatch {
  private readonly lifetimes: TestLifetimes;
  private readonly judge: Judge;

  constructor(
    private readonly agent: Agent,
    users: Catalogue,
  ) {
    // A collector reports the gaps itself.
    if (!process.env[ADDRESS_VARIABLE]) agent.probe.gaps.onNote = printGap;
    agent.describe(users);
    this.lifetimes = new TestLifetimes(agent.probe);
    this.judge = new Judge(agent.probe, withBuiltIn(users));
  }

  /** False once the agent has failed, or its collector has gone. */
  get isWatching(): boolean {
    return this.agent.probe.isOn;
  }

  enter({ hook, modules, realm }: Sandbox): void {
    this.agent.observe(hook);
    this.agent.watchSandbox(modules);
    // Jest's must not be used, because it fails the run if it is called after its file has ended.
    if ('__vitest_worker__' in realm) this.agent.useFormatterOf(realm.Error);
    this.watchGlobals(realm);
  }

  begin(realm: TestRealm, { title, file, ageMs = 0 }: TestStart): WatchedTest {
    this.noteBlindness(realm, file);
    // A suite may have made a window, or put the real timers back, since the last test.
    this.watchGlobals(realm);
    const name = title ? `The test '${title}'` : 'The test';
    const lifetime = this.lifetimes.begin(name, ageMs);
    return new WatchedTest(lifetime, this.lifetimes, this.judge);
  }

  /** Says what could not be judged. */
  noteGap(message: string): void {
    const { gaps } = this.agent.probe;
    // An agent that has stopped can no longer reach its collector.
    if (gaps.onNote || !this.isWatching) return printGap(message);
    gaps.note(`test ${message}`, message);
    // A runner may kill its worker as soon as the file has ended.
    this.agent.probe.flush();
  }

  private noteBlindness(realm: TestRealm, file: string | undefined): void {
    const { agent } = this;
    const { gaps } = agent.probe;
    if (file && agent.hasMissed(file)) gaps.note('own APIs', UNSEEN_APIS);
    // Angular sets this global as it loads, and never loads without RxJS.
    if ('ngDevMode' in realm && !agent.watchesRxjs()) gaps.note('rxjs', UNSEEN_RXJS);
  }

  private watchGlobals(realm: TestRealm): void {
    if (realm.setInterval === unwatchedSetInterval) realm.setInterval = timers.setInterval;
    this.agent.watchWindow(realm);
  }
}

let watch: TestWatch | undefined;

/**
 * Starts the agent, unless that has been done. From now on it learns when each source is made.
 * It throws for a mistake in the nearest configuration.
 */
export function watchTests(): TestWatch {
  if (watch) return watch;
  const { catalogue } = new Configs().forFolder(process.cwd());
  watch = withNodeGlobals(() => new TestWatch(startAgent(), catalogue));
  return watch;
}
