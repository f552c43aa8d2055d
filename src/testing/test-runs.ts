import { leakErrorOf, type LeakError } from './leak-error';
import { startWatching } from './node-realm';
import type { TestStart, WatchedTest } from './watch';

/** A note names this many of the tests that it is about. */
const MAX_TITLES = 5;

/** Our hooks wait for about 100 ms, which must not count against a suite's own short time-out. */
export const HOOK_TIMEOUT_MS = 60_000;

const REASONS = {
  concurrent: 'Tests that run at the same time cannot be told apart. Run them one by one',
  unwatched: 'The agent has stopped. Run them under `streamscope run` to learn why',
};

/** One run of one test. A retry is another. */
export interface TestRun {
  readonly title: string | undefined;
  readonly watched: WatchedTest;
  readonly parent: TestRun | undefined;
  isConcurrent: boolean;
}

/** Fails a test that the runner has already finished. */
type FailLater = (error: LeakError) => void;

function isWithin(run: TestRun | undefined, ancestor: TestRun): boolean {
  return run !== undefined && (run === ancestor || isWithin(run.parent, ancestor));
}

function listOf(titles: (string | undefined)[]): string {
  const named = titles.filter(Boolean).map((title) => `'${title}'`);
  if (named.length === 0) return '';
  const more = named.length > MAX_TITLES ? `, and ${named.length - MAX_TITLES} more` : '';
  return ` (${named.slice(0, MAX_TITLES).join(', ')}${more})`;
}

/** Decides whether and when each test is judged. It is the same for every runner. */
export class TestRuns {
  private readonly watch = startWatching();
  private readonly running = new Set<TestRun>();
  private readonly postponed = new Map<TestRun, FailLater>();
  private readonly unjudged = new Map<keyof typeof REASONS, (string | undefined)[]>();

  get isIdle(): boolean {
    return this.running.size === 0;
  }

  begin(start: TestStart, parent?: TestRun): TestRun {
    const watched = this.watch.begin(globalThis, start);
    const run: TestRun = { title: start.title, watched, parent, isConcurrent: false };
    for (const other of this.running) {
      if (isWithin(run, other)) continue;
      other.isConcurrent = true;
      run.isConcurrent = true;
    }
    this.running.add(run);
    return run;
  }

  /** Ends a test that failed or skipped itself. It may not have reached its own clean-up. */
  abandon(run: TestRun): void {
    this.running.delete(run);
    run.watched.stop();
  }

  /** Ends a test after the last of its clean-up, and rejects if it leaks. */
  async judge(run: TestRun): Promise<void> {
    if (!this.end(run) || !run.watched.seemsToLeak()) return;
    await run.watched.allowLateReleases();
    const leaks = run.watched.conclude();
    if (leaks.length > 0) throw leakErrorOf(leaks);
  }

  /** Ends a test whose suite has clean-up yet to run. `judgePostponed` judges it. */
  postpone(run: TestRun, fail: FailLater): boolean {
    const isSuspect = this.end(run) && run.watched.seemsToLeak();
    if (isSuspect) this.postponed.set(run, fail);
    return isSuspect;
  }

  /** Call it after the clean-up of the suites, for one test or else for all that were postponed. */
  async judgePostponed(runs = [...this.postponed.keys()]): Promise<void> {
    const [first, ...others] = runs.map(({ watched }) => watched);
    await first?.allowLateReleases(others);
    for (const run of runs) {
      const fail = this.postponed.get(run);
      this.postponed.delete(run);
      const leaks = run.watched.conclude();
      if (leaks.length > 0) fail?.(leakErrorOf(leaks));
    }
  }

  /** Says which tests have gone unjudged since the last call, and why. */
  noteUnjudged(): void {
    for (const [reason, titles] of this.unjudged) {
      const tests = titles.length === 1 ? '1 test was' : `${titles.length} tests were`;
      this.watch.noteGap(`${tests} not checked for leaks${listOf(titles)}. ${REASONS[reason]}.`);
    }
    this.unjudged.clear();
  }

  /** Says whether the test can be judged. */
  private end(run: TestRun): boolean {
    this.abandon(run);
    if (this.watch.isWatching && !run.isConcurrent) return true;
    const reason = run.isConcurrent ? 'concurrent' : 'unwatched';
    this.unjudged.set(reason, [...(this.unjudged.get(reason) ?? []), run.title]);
    return false;
  }
}
