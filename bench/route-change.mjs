// Times the route changes of an app, in a browser that is watched and in one that is not.
import { once } from 'node:events';
import { WebSocket } from 'ws';
import { BROWSER_FLAGS, chromium } from '../scripts/tools.mjs';
import { testSupport } from './test-support.mjs';

const { launch } = testSupport('cli');
const { launchPage } = testSupport('pages');
const { freePort } = testSupport('port');
const { until } = testSupport('until');
const { scratch } = testSupport('workspace');

const ROUTE_CHANGES = 200;
/** Browsers slow a page down that changes its history this often. */
const FLAGS = ['--headless', '--disable-ipc-flooding-protection'];

/** Runs in the page. Each change is timed from its click until the view is in the DOM, or gone. */
async function changeRoutes([view, count]) {
  const pause = () => new Promise((resolve) => setTimeout(resolve, 10));
  const findLink = () => [...document.links].find(({ textContent }) => textContent === view);
  while (!findLink()) await pause();
  const link = findLink();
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
    await pause();
  }
  return durations.reduce((sum, each) => sum + each) / durations.length;
}

async function pageAt(port) {
  const targets = await (await fetch(`http://127.0.0.1:${port}/json`)).json();
  // A page has its address as its title, or its own, only once its document has come.
  return targets.find(({ type, url, title }) => type === 'page' && url.startsWith('http') && title);
}

/** A driver such as Playwright enables the runtime's events, which slows every stack in the page. */
async function routeChangeAt(port, view) {
  const page = await until('the page', () => pageAt(port).catch(() => undefined));
  const socket = new WebSocket(page.webSocketDebuggerUrl);
  await once(socket, 'open');
  const expression = `(${changeRoutes})(${JSON.stringify([view, ROUTE_CHANGES])})`;
  const params = { expression, awaitPromise: true, returnByValue: true };
  socket.send(JSON.stringify({ id: 1, method: 'Runtime.evaluate', params }));
  const [answer] = await once(socket, 'message');
  socket.close();
  const milliseconds = JSON.parse(answer).result?.result.value;
  if (typeof milliseconds !== 'number') throw new Error(`No route was changed: ${answer}`);
  return milliseconds;
}

async function stop(command) {
  command.child.kill('SIGINT');
  await command.ended;
}

export async function unwatchedChange(url, view) {
  const port = await freePort();
  const flags = [`--remote-debugging-port=${port}`, `--user-data-dir=${scratch()}`];
  if (process.getuid?.() === 0) flags.push('--no-sandbox');
  const browser = launch([chromium(), ...BROWSER_FLAGS, ...FLAGS, ...flags, url]);
  return routeChangeAt(port, view).finally(() => stop(browser));
}

export async function watchedChange(cwd, url, view) {
  const port = await freePort();
  const flags = [...FLAGS, `--remote-debugging-port=${port}`];
  const command = launchPage(cwd, url, ...flags.map((flag) => `--browser-flag=${flag}`));
  return routeChangeAt(port, view).finally(() => stop(command));
}
