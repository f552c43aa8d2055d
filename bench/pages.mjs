// `streamscope page` beside fuite, on the apps of the tests, and what watching adds to a route change.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { BROWSER_FLAGS, chromium } from '../scripts/tools.mjs';
import { ROUNDS, median, ms, table, times } from './measure.mjs';
import { unwatchedChange, watchedChange } from './route-change.mjs';
import { testSupport } from './test-support.mjs';

const { execute } = testSupport('cli');
const { copyOfApp, markedLines, serveApp, watchPage } = testSupport('pages');

const APPS = {
  angular: { command: ['ng', 'serve'], view: 'sound' },
  react: { command: ['vite'], view: 'Sound' },
  vue: { command: ['vite'], view: 'Sound' },
};
const FUITE = join(import.meta.dirname, 'node_modules/.bin/fuite');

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
