import { resolve } from 'node:path';
import { UserError } from '../errors/user-error';
import { collectorFor } from '../targets/collector';
import { CdpError, ignoreFailure } from '../targets/page/cdp';
import { openPage, pageUrl, type OpenPage } from '../targets/page/open';
import { loadScenario, type Scenario } from '../targets/page/scenario';
import { linkRoutes, makeTrips, type Driver } from '../targets/page/trips';
import { announceFindings } from './attach';
import type { Outcome } from './child';
import { untilInterrupted } from './interrupt';
import { say } from './say';
import { watchAndReport, type WatchOptions } from './watch';

/** The fewest trips that can show growth. */
const DEFAULT_TRIPS = 2;

export interface PageOptions extends WatchOptions {
  repeat?: number;
  scenario?: string;
  root?: string;
  browser?: string;
  browserFlag?: string[];
}

async function drive(driver: Driver, scenario: Scenario | undefined, times: number): Promise<void> {
  await driver.tab.settle({ isLoading: true });
  const routes = await (scenario ? scenario.routes(driver.tab) : linkRoutes(driver));
  if (times < DEFAULT_TRIPS)
    driver.addGap('One round trip cannot tell a leak from what is set up once. Use --repeat 2.');
  await makeTrips(driver, routes, times);
}

/** What was seen before an interruption is still reported. */
async function driveToTheEnd(driver: Driver, driving: Promise<void>): Promise<void> {
  const interrupted = untilInterrupted(ignoreFailure(driving)).then(() => 'interrupted');
  try {
    if (await Promise.race([driving, interrupted]))
      driver.addGap('The round trips were interrupted. Let them run to their end.');
  } catch (error) {
    if (!(error instanceof CdpError)) throw error;
    throw new UserError(`The round trips broke off. ${error.message}`);
  }
}

async function letUserDrive({ closed, watcher }: OpenPage): Promise<void> {
  const interrupted = untilInterrupted(closed);
  say('watching. Visit each view twice, then close the window or press Ctrl+C for the report.');
  await interrupted;
  await watcher.takeStock();
}

export async function page(address: string, options: PageOptions): Promise<Outcome> {
  const url = pageUrl(address);
  const root = resolve(options.root ?? '.');
  const scenario = options.scenario ? await loadScenario(options.scenario) : undefined;
  const isHeadless = options.repeat !== undefined || scenario !== undefined;
  const browser = { path: options.browser, flags: options.browserFlag, isHeadless };

  return watchAndReport(options, async (session, meter) => {
    const collector = collectorFor(session, root);
    const opened = await openPage(url, collector, root, browser);
    const stopAnnouncing = isHeadless ? undefined : announceFindings(session);
    // A snapshot would hold up a round trip, and a window that the user closes can give none.
    if (!isHeadless) meter?.keepUp();
    try {
      const driver = { ...opened, addGap: collector.addGap, progress: say };
      const times = options.repeat ?? DEFAULT_TRIPS;
      if (isHeadless) await driveToTheEnd(driver, drive(driver, scenario, times));
      else await letUserDrive(opened);
      await meter?.takeLast();
    } finally {
      stopAnnouncing?.();
      await opened.close();
    }
    return { code: 0, signal: null };
  });
}
