// `streamscope page` beside fuite, on the apps of the tests, and what watching adds to a route change.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { chromium as playwright } from 'playwright-core';
import { BROWSER_FLAGS, chromium } from '../scripts/tools.mjs';
import { ROUNDS, median, ms, table, times } from './measure.mjs';
import { testSupport } from './test-support.mjs';

const { execute } = testSupport('cli');
const { copyOfApp, launchPage, markedLines, serveApp, watchPage } = testSupport('pages');
const { freePort } = testSupport('port');
const { until } = testSupport('until');

const APPS = {
  angular: { command: ['ng', 'serve'], view: 'sound' },
  react: { command: ['vite'], view: 'Sound' },
  vue: { command: ['vite'], view: 'Sound' },
};
const FUITE = join(import.meta.dirname, 'node_modules/.bin/fuite');
const ROUTE_CHANGES = 200;

/** fuite's own scenario skips hash links. This one takes the trips that `--repeat` takes. */
const SCENARIO = `const rest = (page) => page.waitForNetworkIdle({ idleTime: 50 });
export const waitForIdle = rest;
export async function createTests(page) {
  await page.waitForSelector('a');
  const links = await page.$$eval('a', (all) => all.map((each) => each.getAttribute('href')));
  return links.map((href) => ({ description: href, data: href }));
}
export async function iteration(page, href) {
  await (await page.waitForSelector('a[href="' + href + '"]')).click();
  await rest(page);
  await page.evaluate(() => history.back());
  await rest(page);
}`;

async function timed(work) {
  const start = performance.now();
  return { result: await work(), time: performance.now() - start };
}

async function runFuite(cwd, url) {
  writeFileSync(join(cwd, 'scenario.mjs'), SCENARIO);
  const flags = [...BROWSER_FLAGS, '--no-sandbox'].map((flag) => `--browser-arg=${flag}`);
  const env = { ...process.env, PUPPETEER_EXECUTABLE_PATH: chromium() };
  const command = [FUITE, url, '--scenario', 'scenario.mjs', ...flags];
  const { stdout, stderr } = await execute(command, { cwd, env });
  if (!stdout.includes('TEST RESULTS')) throw new Error(`fuite failed:\n${stdout}${stderr}`);
  return stdout;
}

/** Runs in the page. Each change is timed from its click until the view is in the DOM, or gone. */
async function changeRoutes([view, count]) {
  const link = [...document.links].find(({ textContent }) => textContent === view);
  const changed = () =>
    new Promise((resolve) => {
      const observer = new MutationObserver(() => resolve(observer.disconnect()));
      observer.observe(document.body, { childList: true, subtree: true });
    });
  const durations = [];
  for (let change = 0; change < count; change++) {
    const start = performance.now();
    const shown = changed();
    if (change % 2 === 0) link.click();
    else history.back();
    await shown;
    // Effects run in a task of their own.
    await scheduler.postTask(() => undefined);
    if (change % 2 === 0) durations.push(performance.now() - start);
    await new Promise((resolve) => setTimeout(resolve, 10));
  }
  return durations.reduce((sum, each) => sum + each) / durations.length;
}

async function routeChangeIn(page, view) {
  await page.getByRole('link', { name: view }).waitFor();
  return page.evaluate(changeRoutes, [view, ROUTE_CHANGES]);
}

/** Browsers slow a page down that changes its history this often. */
const UNTHROTTLED = '--disable-ipc-flooding-protection';

async function unwatchedChange(url, view) {
  const args = [...BROWSER_FLAGS, UNTHROTTLED];
  const browser = await playwright.launch({ executablePath: chromium(), args });
  const page = await browser.newPage();
  await page.goto(url);
  return routeChangeIn(page, view).finally(() => browser.close());
}

async function watchedChange(cwd, url, view) {
  const port = await freePort();
  const flags = ['--headless', UNTHROTTLED, `--remote-debugging-port=${port}`];
  const command = launchPage(cwd, url, ...flags.map((flag) => `--browser-flag=${flag}`));
  try {
    await command.printed(/watching/);
    const browser = await playwright.connectOverCDP(`http://127.0.0.1:${port}`);
    const page = await until('the page', () => browser.contexts()[0].pages()[0]);
    return await routeChangeIn(page, view).finally(() => browser.close());
  } finally {
    command.child.kill('SIGINT');
    await command.ended;
  }
}

async function measureRound(cwd, url, view) {
  return {
    ours: await timed(() => watchPage(cwd, url, '--repeat', '2')),
    theirs: await timed(() => runFuite(cwd, url)),
    unwatched: await unwatchedChange(url, view),
    watched: await watchedChange(cwd, url, view),
  };
}

const searches = [];
const changes = [];
for (const [name, { command, view }] of Object.entries(APPS)) {
  const cwd = copyOfApp(name);
  const { url, stop } = await serveApp(cwd, command);
  const rounds = [];
  try {
    // The server compiles on the first visit, which neither tool should pay for.
    await watchPage(cwd, url, '--repeat', '2');
    for (let round = 0; round < ROUNDS; round++) rounds.push(await measureRound(cwd, url, view));
  } finally {
    await stop();
  }
  const middle = (read) => median(rounds.map(read));
  const [ours, theirs] = [middle((each) => each.ours.time), middle((each) => each.theirs.time)];
  const leaks = markedLines(cwd, 'src');
  const share = (isFound) => `${leaks.filter(isFound).length} of ${leaks.length}`;
  const found = share((line) => rounds[0].ours.result.lines.includes(line));
  const named = share((line) => rounds[0].theirs.result.includes(`${line.slice('src/'.length)}:`));
  searches.push([name, ms(ours), ms(theirs), times(ours / theirs), found, named]);
  const [unwatched, watched] = [middle((each) => each.unwatched), middle((each) => each.watched)];
  changes.push([name, ms(unwatched), ms(watched), times(watched / unwatched)]);
}
table(
  'Finding the leaks of an app',
  ['App', 'Streamscope', 'fuite', "Of fuite's", 'Our lines', "fuite's lines"],
  searches,
);
table('A route change', ['App', 'Unwatched', 'Watched', 'Ratio'], changes);
