// Makes round trips through a page, and then lets what is only slow come to its end.
import { setTimeout as sleep } from 'node:timers/promises';
import { UserError } from '../../errors/user-error';
import { ignoreFailure, type Cdp } from './cdp';
import { within } from './deadline';
import { links, type Link } from './in-page';
import type { Tab } from './tab';
import type { PageWatcher } from './watcher';

/** A countdown, a toast or a retry that is over within this time is no leak. */
const SKIPPED_MS = 30_000;
/** The most real time that skipping may take. A request that stays open holds the clock. */
const SKIPPING_MS = 1500;
/** An app may show its links only after a splash screen. */
const FIRST_LINK_MS = 5000;

/** One way through the page, which ends where it began. */
export interface Route {
  readonly name: string;
  /** Gives a reason if the trip could not be made. */
  take(): Promise<string | undefined>;
}

export interface Driver {
  readonly tab: Tab;
  readonly watcher: PageWatcher;
  addGap(message: string): void;
  progress(message: string): void;
}

function nameOf({ url }: Link): string {
  const { pathname, search, hash } = new URL(url);
  return `${pathname}${search}${hash}`;
}

async function firstLinks(tab: Tab): Promise<Link[]> {
  const deadline = Date.now() + FIRST_LINK_MS;
  let found = await tab.run(links);
  while (found.length === 0 && Date.now() < deadline) {
    await sleep(100);
    await tab.settle();
    found = await tab.run(links);
  }
  return [...new Map(found.map((link) => [link.url, link])).values()];
}

async function followAndReturn(tab: Tab, link: Link, home: string): Promise<string | undefined> {
  const { current: start } = await tab.history();
  const { refusals } = tab;
  // The click may replace the document before its answer is sent.
  const shown = await tab.run(links, link.url).catch(() => [link]);
  if (!shown.some(({ url }) => url === link.url)) return 'its link was no longer on the page';
  await tab.settle();
  const { current } = await tab.history();
  if (start && current?.id !== start.id) await tab.returnTo(start);
  // The link has replaced the entry of the history, so only another link leads back.
  else if (current?.url !== home) await tab.run(links, home);
  await tab.settle();
  if (tab.refusals > refusals) return 'it submits a form or leaves the origin, which was stopped';
  const isBack = (await tab.history()).current?.url === home;
  if (!isBack) await tab.open(home).then(() => tab.settle({ isLoading: true }));
  return isBack ? undefined : 'going back did not lead to the first page';
}

/** A route for each link of the page that is shown. */
export async function linkRoutes({ tab }: Driver): Promise<Route[]> {
  const found = await firstLinks(tab);
  const home = (await tab.history()).current?.url ?? '';
  if (found.length === 0 && tab.isLoading)
    throw new UserError(
      `${home} is still waiting for its scripts. Try again when it has been built.`,
    );
  if (found.length === 0) {
    throw new UserError(
      `${home} has no link to another view of its own origin, so there is no round trip to make. Describe one with --scenario.`,
    );
  }
  await tab.confine(new URL(home).origin);
  return found.map((link) => ({
    name: nameOf(link),
    take: () => followAndReturn(tab, link, home),
  }));
}

async function repeat(driver: Driver, route: Route, times: number): Promise<void> {
  const { tab, watcher } = driver;
  for (let time = 0; time < times; time++) {
    const { documents } = tab;
    await watcher.beginTrip(route.name);
    const problem = await route.take();
    if (problem) {
      const advice = 'Describe the trip with --scenario.';
      return driver.addGap(`The round trip '${route.name}' was not made: ${problem}. ${advice}`);
    }
    // A new document starts afresh, so such a trip can leave nothing behind.
    if (tab.documents !== documents) return driver.progress('  it loads a new document');
    await watcher.endTrip();
  }
}

/** Runs the page's clock ahead, as if it had been left alone for a while. */
export async function skipTime(cdp: Cdp, watcher: PageWatcher): Promise<void> {
  watcher.keepsErrors = false;
  for (const policy of ['pauseIfNetworkFetchesPending', 'advance'] as const) {
    const expired = new Promise((resolve) =>
      cdp.on('Emulation.virtualTimeBudgetExpired', () => resolve(true)),
    );
    await ignoreFailure(cdp.send('Emulation.setVirtualTimePolicy', { policy, budget: SKIPPED_MS }));
    if (await within(SKIPPING_MS, expired)) return;
  }
}

export async function makeTrips(driver: Driver, routes: Route[], times: number): Promise<void> {
  const { watcher } = driver;
  for (const [index, route] of routes.entries()) {
    driver.progress(`round trip ${index + 1} of ${routes.length}: ${route.name}`);
    await repeat(driver, route, times);
  }
  await watcher.takeStock();
  await skipTime(driver.tab.cdp, watcher);
  await watcher.takeStock();
}
