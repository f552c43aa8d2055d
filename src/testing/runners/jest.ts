// Jest runs the hooks of a block in the order of their definition, and offers no hook that comes
// last. So ours are put straight into the state of jest-circus, which is on the global object.
import { HOOK_TIMEOUT_MS, TestRuns, type TestRun } from '../test-runs';

interface Hook {
  readonly type: 'beforeAll' | 'beforeEach' | 'afterEach' | 'afterAll';
  readonly fn: () => unknown;
  readonly parent: Block;
  readonly timeout: number;
  readonly asyncError: Error;
}

interface Block {
  readonly type: 'describeBlock';
  readonly parent?: Block;
  readonly hooks: Hook[];
  readonly children: (Block | Test)[];
}

interface Test {
  readonly type: 'test';
  readonly name: string;
  readonly parent: Block;
  readonly errors: unknown[];
  readonly concurrent?: boolean;
  readonly failing?: boolean;
  fn: (...args: unknown[]) => unknown;
}

export interface JestState {
  readonly rootDescribeBlock: Block;
  readonly currentDescribeBlock: Block;
  readonly currentlyRunningTest?: Test | null;
}

export function findJest(): JestState | undefined {
  const symbols = Object.getOwnPropertySymbols(globalThis);
  const states = symbols
    .filter(({ description }) => description === 'JEST_STATE_SYMBOL')
    .map((symbol) => Reflect.get(globalThis, symbol) as JestState | undefined);
  return states.find((state) => state?.rootDescribeBlock);
}

function blocksAround({ parent }: Test | Block): Block[] {
  return parent ? [parent, ...blocksAround(parent)] : [];
}

function testsIn(block: Block): Test[] {
  return block.children.flatMap((child) => (child.type === 'test' ? child : testsIn(child)));
}

/** Judges the tests of one file. */
export class JestFile {
  /** The blocks in which `failOnLeaks` was called. */
  private readonly checked = new Set<Block>();
  private readonly runs = new TestRuns();
  private readonly lastHooks: Hook[];
  private current: TestRun | undefined;

  constructor(private readonly state: JestState) {
    const root = state.rootDescribeBlock;
    const hookOf = (type: Hook['type'], fn: Hook['fn']): Hook => {
      return { type, fn, parent: root, timeout: HOOK_TIMEOUT_MS, asyncError: new Error() };
    };
    this.lastHooks = [
      hookOf('afterEach', () => this.afterTest()),
      hookOf('afterAll', () => this.afterFile()),
    ];
    const { hooks } = root;
    hooks.unshift(
      hookOf('beforeAll', () => this.followConcurrentTests()),
      hookOf('beforeEach', () => this.beforeTest()),
    );
    hooks.push(...this.lastHooks);
    // The hooks that the file goes on to define must come before those two.
    const insert = (...added: Hook[]): number => {
      hooks.splice(-this.lastHooks.length, 0, ...added);
      return hooks.length;
    };
    Object.defineProperty(hooks, 'push', { value: insert });
  }

  checkCurrentBlock(): void {
    this.checked.add(this.state.currentDescribeBlock);
  }

  private isChecked(test: Test): boolean {
    return blocksAround(test).some((block) => this.checked.has(block));
  }

  /** Jest 29 runs no hooks for a concurrent test, and runs it beside the file's other tests. */
  private followConcurrentTests(): void {
    const { runs } = this;
    for (const test of testsIn(this.state.rootDescribeBlock)) {
      const { fn } = test;
      if (!test.concurrent) continue;
      const isChecked = this.isChecked(test);
      test.fn = function (...args) {
        const run = runs.begin({ title: test.name });
        run.isConcurrent = true;
        const end = (): void => {
          if (isChecked) void runs.judge(run);
          else runs.abandon(run);
        };
        let result: unknown;
        try {
          result = fn.apply(this, args);
          return result;
        } finally {
          Promise.resolve(result).then(end, end);
        }
      };
      // Jest passes `done` to a function that takes an argument.
      Object.defineProperty(test.fn, 'length', { value: fn.length });
    }
  }

  private beforeTest(): void {
    const test = this.state.currentlyRunningTest;
    if (!test || test.concurrent || !this.isChecked(test)) return;
    this.current = this.runs.begin({ title: test.name });
  }

  private async afterTest(): Promise<void> {
    const { current: run, state, runs } = this;
    const test = state.currentlyRunningTest;
    this.current = undefined;
    if (!run) return;
    if (!test || test.errors.length > 0 || test.failing) return runs.abandon(run);

    const hooks = blocksAround(test).flatMap((block) => block.hooks);
    const isCleanUp = (hook: Hook): boolean =>
      hook.type === 'afterAll' && !this.lastHooks.includes(hook);
    // Jest reads each test's errors when the file has ended.
    if (hooks.some(isCleanUp)) runs.postpone(run, (error) => test.errors.push(error));
    else await runs.judge(run);
  }

  private async afterFile(): Promise<void> {
    await this.runs.judgePostponed();
    this.runs.noteUnjudged();
  }
}
