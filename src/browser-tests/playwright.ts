// Fails the Playwright test whose page leaks.
import { resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { GRACE_MS } from '../findings/timing';
import { plain } from '../report/plain';
import { describeFinding } from '../report/text';
import { Session } from '../session/session';
import { collectorFor } from '../targets/collector';
import type { Cdp } from '../targets/page/cdp';
import { skipTime } from '../targets/page/trips';
import { PageWatcher } from '../targets/page/watcher';

/** The parts of Playwright's types that are used, so that these types need no Playwright. */
interface Page {
  context(): { newCDPSession(page: never): Promise<unknown> };
  isClosed(): boolean;
}

interface TestInfo {
  readonly status?: string | undefined;
  readonly expectedStatus: string;
  readonly annotations: { type: string; description?: string }[];
}

interface Given<P> {
  page: P;
  browserName: string;
  baseURL: string | undefined;
}

export interface LeakOptions {
  /** Where the page's sources are. By default, the current folder. */
  readonly root?: string;
}

export interface LeakFixtures {
  page<P extends Page>(
    given: Given<P>,
    use: (page: P) => Promise<void>,
    info: TestInfo,
  ): Promise<void>;
}

function noteGap({ annotations }: TestInfo, description: string): void {
  annotations.push({ type: 'streamscope: not seen', description });
  process.stderr.write(`streamscope: not seen: ${plain(description)}\n`);
}

async function takeLastLook(session: Session, watcher: PageWatcher, cdp: Cdp): Promise<void> {
  await watcher.takeStock();
  await sleep(GRACE_MS);
  await watcher.takeStock();
  if (session.findings().length === 0) return;
  // What seems to leak may only be slow to end.
  await skipTime(cdp, watcher);
  await watcher.takeStock();
}

/** Gives the fixtures for `test.extend`. */
export function failOnLeaks({ root = '.' }: LeakOptions = {}): LeakFixtures {
  return {
    async page({ page, browserName, baseURL }, use, info): Promise<void> {
      if (browserName !== 'chromium') {
        noteGap(info, 'Leaks are checked only in Chromium, Chrome and Edge.');
        return use(page);
      }
      const session = new Session();
      const folder = resolve(root);
      const watcher = new PageWatcher(collectorFor(session, folder), folder);
      if (baseURL) watcher.origins.addPage(baseURL);
      const cdp = (await page.context().newCDPSession(page as never)) as Cdp;
      await watcher.watchTarget(cdp, { type: 'page', url: '' });
      await use(page);

      // A test that has failed may not have reached its clean-up.
      if (info.status !== 'passed' || info.expectedStatus !== 'passed') return;
      if (!page.isClosed()) await takeLastLook(session, watcher, cdp);
      await watcher.end();
      for (const { message } of session.gaps()) noteGap(info, message);
      const findings = session.findings().map((finding) => describeFinding(finding));
      if (findings.length > 0) throw new Error(findings.join('\n\n'));
    },
  };
}
