import { TestRuns, type TestRun } from '../test-runs';
import { beforeMochaTest, isMochaContext } from './mocha';
import { NodeTests, isNodeTestContext } from './node-test';

/** A pair of hooks that take no argument, because a runner would pass `done` to one that does. */
export interface EachHooks {
  beforeEach(this: unknown, ...args: unknown[]): void;
  afterEach(this: unknown, ...args: unknown[]): Promise<void>;
}

let nodeTests: NodeTests | undefined;

/** Hooks that tell mocha and node:test by what they are called with, and work in any other runner. */
export function eachHooks(): EachHooks {
  const runs = new TestRuns();
  const running: TestRun[] = [];
  return {
    beforeEach(...[context]): void {
      if (isMochaContext(this)) return beforeMochaTest(this);
      if (isNodeTestContext(context)) {
        nodeTests ??= new NodeTests();
        return nodeTests.beforeTest(context);
      }
      running.push(runs.begin({}));
    },
    async afterEach(...[context]): Promise<void> {
      if (isNodeTestContext(context)) return nodeTests?.afterTest(context);
      const run = running.shift();
      if (run) await runs.judge(run);
      if (runs.isIdle) runs.noteUnjudged();
    },
  };
}
