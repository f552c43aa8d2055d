// Opens a page in a browser of our own, and watches it.
import { statSync } from 'node:fs';
import { UserError } from '../../errors/user-error';
import type { Collector } from '../target';
import { launchBrowser, type BrowserOptions } from './browser';
import { ignoreFailure, type Cdp } from './cdp';
import { parseUrl } from './origins';
import { Tab } from './tab';
import { PageWatcher } from './watcher';

export interface OpenPage {
  readonly tab: Tab;
  readonly watcher: PageWatcher;
  /** Resolves when the user has closed the browser. */
  readonly closed: Promise<void>;
  close(): Promise<void>;
}

/** Takes `localhost:4200` too, as a browser's address bar does. */
export function pageUrl(given: string): string {
  const url = parseUrl(/^[a-z]+:\/\//i.test(given) ? given : `http://${given}`);
  if (url && ['http:', 'https:', 'file:'].includes(url.protocol)) return url.href;
  throw new UserError(`'${given}' is not the address of a page, such as http://localhost:4200.`);
}

/** Sources are looked for under `root`. `prepare` runs before the page loads. */
export async function openPage(
  url: string,
  collector: Collector,
  root: string,
  options: BrowserOptions,
  prepare?: (page: Pick<OpenPage, 'tab' | 'watcher'>) => Promise<void>,
): Promise<OpenPage> {
  if (!statSync(root, { throwIfNoEntry: false })?.isDirectory())
    throw new UserError(`There is no folder '${root}' to look for sources in.`);
  const watcher = new PageWatcher(collector, root);
  watcher.origins.addPage(url);
  const { connection, close: closeBrowser } = await launchBrowser(options);
  const close = async (): Promise<void> => {
    await watcher.end();
    await closeBrowser();
  };
  try {
    await watcher.watchBrowser(connection.browser);
    const tab = await Tab.first(connection.browser, watcher);
    if (options.isHeadless) tab.dismissDialogs();
    await prepare?.({ tab, watcher });
    await tab.open(url);
    const closed = Promise.race([connection.closed, lastTabClosed(connection.browser)]);
    return { tab, watcher, closed, close };
  } catch (error) {
    await close();
    throw error;
  }
}

/** On macOS a browser runs on with no window. */
function lastTabClosed(browser: Cdp): Promise<void> {
  return new Promise((resolve) => {
    const look = async (): Promise<void> => {
      const { targetInfos } = await browser.send('Target.getTargets');
      if (!targetInfos.some(({ type }) => type === 'page')) resolve();
    };
    browser.on('Target.detachedFromTarget', () => ignoreFailure(look()));
  });
}
