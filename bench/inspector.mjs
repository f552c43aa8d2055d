// The inspector under a crowd: in Chromium, and the cost to a thread that stands in for the
// extension host.
import { join } from 'node:path';
import { monitorEventLoopDelay } from 'node:perf_hooks';
import { setTimeout as sleep } from 'node:timers/promises';
import { CLI, ROOT, median, megabytes, ms, table, whole, workload } from './measure.mjs';
import { testSupport } from './test-support.mjs';
import { startWorker } from './worker.cjs';

const { launchBrowser } = testSupport('browser');
const { execute, launch } = testSupport('cli');

const SECONDS = 20;
/** The crowd takes about this long to subscribe, before its changes begin. */
const WARM_UP_SECONDS = 7;
const CROWD = workload('crowd.cjs');

/** Runs in the page. The beacon's buffer grows by one every 10 ms from the time `began`. */
function lagOfView(began) {
  const depth = document.querySelector('.buffers td.figure').textContent.replaceAll(',', '');
  return Date.now() - began - 10 * Number(depth);
}

/** Runs in the page. It gives the times from a click until its details, and then its chain, are drawn. */
async function timeClick(turn) {
  const drawn = () => new Promise((resolve) => requestAnimationFrame(() => setTimeout(resolve)));
  const clicked = performance.now();
  document.querySelectorAll('.node.listener')[turn % 10].click();
  await drawn();
  const details = performance.now() - clicked;
  while (!document.querySelector('.chain')) await drawn();
  return { details, chain: performance.now() - clicked };
}

async function measurePage() {
  const browser = await launchBrowser();
  const page = await browser.newPage({ viewport: { width: 1400, height: 900 } });
  const command = launch([
    process.execPath,
    CLI,
    'run',
    '--open',
    '--',
    process.execPath,
    CROWD,
    SECONDS,
  ]);
  const [url] = await command.printed(/http:\S+/);
  await page.goto(url);
  const [, start] = await command.printed(/"start":(\d+)/);
  const began = Number(start);
  await page.locator('.buffers').waitFor();

  const lags = [];
  const clicks = [];
  while (Date.now() < began + (SECONDS - 1) * 1000) {
    lags.push(await page.evaluate(lagOfView, began));
    clicks.push(await page.evaluate(timeClick, clicks.length));
    await sleep(400);
  }

  const [, rate] = await command.printed(/"changesPerSecond":(\d+)/);
  if (process.env.SCREENSHOT) await page.screenshot({ path: process.env.SCREENSHOT });
  await command.printed(/Ctrl\+C/);
  command.child.kill();
  await browser.close();
  return { lags, clicks, rate: Number(rate) };
}

async function measureHost() {
  const engine = startWorker('engine.cjs');
  // The extension host writes out each snapshot for the webview.
  engine.worker.on('message', (message) => JSON.stringify(message));
  const collector = await engine.call('listen');

  const stalls = monitorEventLoopDelay({ resolution: 1 });
  stalls.enable();
  const sizeEachSecond = [];
  const sampler = setInterval(() => sizeEachSecond.push(process.memoryUsage.rss()), 1000);
  const agent = join(ROOT, 'dist/streamscope-register.cjs');
  await execute([process.execPath, '--require', agent, CROWD, SECONDS * 2], {
    env: { ...process.env, ...collector },
  });
  clearInterval(sampler);
  await engine.call('stop');
  stalls.disable();
  await engine.worker.terminate();
  return { stalls, sizeEachSecond };
}

const { lags, clicks, rate } = await measurePage();
const { stalls, sizeEachSecond } = await measureHost();
const row = (title, values) => [title, ms(median(values)), ms(Math.max(...values))];
const halfway = WARM_UP_SECONDS + SECONDS;
table(
  `100,000 live subscriptions from 1,000 lines, ${whole(rate)} changes a second`,
  ['Measure', 'Median', 'Worst'],
  [
    row('The view is behind by', lags),
    row(
      'A click is answered in',
      clicks.map(({ details }) => details),
    ),
    row(
      '"Why it is alive" follows it after',
      clicks.map(({ chain }) => chain),
    ),
    ["The host's thread is held for", ms(stalls.percentile(50) / 1e6), ms(stalls.max / 1e6)],
    [
      `Peak memory of host and engine, in the first and the second ${SECONDS} s`,
      megabytes(Math.max(...sizeEachSecond.slice(0, halfway))),
      megabytes(Math.max(...sizeEachSecond.slice(halfway))),
    ],
  ],
);
