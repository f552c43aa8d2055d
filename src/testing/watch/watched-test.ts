import { scheduler } from 'node:timers/promises';
import type { TestLifetimes } from '../../../instrumentation/agent/node/test-lifetimes';
import type { Lifetime } from '../../../instrumentation/agent/probe/lifetimes';
import type { OwnerRecord, SubscriptionRecord } from '../../../instrumentation/protocol/telemetry';
import type { Finding } from '../../findings/verdict';
import { describeFinding } from '../../report/text';
import type { Location } from '../../source/location';
import type { Judge } from './judge';

/** A release within this long of the clean-up is in time. Only a test that seems to leak waits. */
const GRACE_STEPS_MS = [1, 20, 80];

// Taken now, because the tests may fake the timers later.
const wait = scheduler.wait.bind(scheduler);

export interface Leak {
  readonly text: string;
  readonly location: Location;
}

/** One run of one test, as a lifetime. */
export class WatchedTest {
  private ended: OwnerRecord | undefined;
  /** Each subscription's count of events when the test was first judged. */
  private readonly eventsAtEnd = new Map<number, number>();

  constructor(
    private readonly lifetime: Lifetime,
    private readonly lifetimes: TestLifetimes,
    private readonly judge: Judge,
  ) {}

  /** What is made from now on is not this test's. */
  stop(): void {
    this.ended ??= this.lifetimes.stop(this.lifetime);
  }

  /** Whether it would fail if it were judged now. */
  seemsToLeak(): boolean {
    return this.findings().length > 0;
  }

  /** Gives its leaks, for good. Call it when all clean-up has run, and after `allowLateReleases`. */
  conclude(): Leak[] {
    const findings = this.findings();
    if (findings.length > 0) this.lifetimes.end(this.lifetime);
    return findings.map((finding) => ({
      text: describeFinding(finding),
      location: finding.location,
    }));
  }

  /** Waits until this test and some others hold nothing, or until a release would be too late. */
  async allowLateReleases(others: readonly WatchedTest[] = []): Promise<void> {
    for (const delay of GRACE_STEPS_MS) {
      if (![this, ...others].some((test) => test.seemsToLeak())) return;
      await wait(delay);
    }
  }

  /** The findings that a collector would make if the test's lifetime had ended when it stopped. */
  private findings(): Finding[] {
    this.stop();
    const { subscriptions: held } = this.lifetime;
    if (held.length === 0) return [];
    const state = this.judge.state();
    const ids = new Set(held.map(({ id }) => id));
    const subscriptions = state.subscriptions?.map((record) =>
      ids.has(record.id) ? this.asSurvivor(record) : { ...record, owner: undefined },
    );
    return this.judge.outlivedOwners({ ...state, subscriptions });
  }

  private asSurvivor(record: SubscriptionRecord): SubscriptionRecord {
    if (!this.eventsAtEnd.has(record.id)) this.eventsAtEnd.set(record.id, record.events ?? 0);
    return { ...record, owner: this.ended, eventsAtDisposal: this.eventsAtEnd.get(record.id) };
  }
}
