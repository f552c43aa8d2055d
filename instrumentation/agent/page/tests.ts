import { TEST } from '../../catalogue/lifetimes';
import type { Lifetime } from '../probe/lifetimes';
import type { Probe } from '../probe/probe';
import { NO_SITE } from '../probe/sites';

/** Gives each subscription to the unit test that is running in the page, if one is. */
export class PageTests {
  private running: Lifetime | undefined;
  private ended: Lifetime | undefined;

  constructor(private readonly probe: Probe) {
    // It comes first, so that a leak is the test's, and needs no second component as proof.
    probe.lifetimes.providers.unshift(() => this.running);
  }

  begin(title: string): void {
    const { probe } = this;
    // The last test has been judged, and its leaks must not fail this one.
    for (const tracked of this.ended?.subscriptions ?? []) tracked.end('collected');
    probe.streams.keepsEveryBirth = true;
    // Records keep whole milliseconds, so a fresh one tells the test's sources from earlier ones.
    const before = Math.round(probe.host.now());
    while (Math.round(probe.host.now()) === before);
    this.running = probe.lifetimes.begin(TEST, `The test '${title}'`);
  }

  end(): void {
    this.ended = this.running;
    this.running = undefined;
    if (this.ended) this.probe.lifetimes.end(this.ended, '', () => NO_SITE);
  }
}
