// The inspector under a crowd: in Chromium, and the cost to the thread that stands where the extension host does.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { monitorEventLoopDelay } from 'node:perf_hooks';
import { setTimeout as sleep } from 'node:timers/promises';
import { Worker } from 'node:worker_threads';
import { chromium as playwright } from 'playwright-core';
import { BROWSER_FLAGS, chromium } from '../scripts/tools.mjs';
import { CLI, ROOT, median, ms, table, workload } from './measure.mjs';

const SECONDS = 20;

function start(args, env) {
  const child = spawn(process.execPath, args, { env: { ...process.env, ...env } });
  let output = '';
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => (output += text));
  const printed = async (pattern) => {
    while (!pattern.test(output) && child.exitCode === null) await sleep(20);
    return pattern.exec(output).at(-1);
  };
  return { child, printed };
}

const browser = await playwright.launch({ executablePath: chromium(), args: BROWSER_FLAGS });
const page = await browser.newPage({ viewport: { width: 1400, height: 900 } });
const command = start([
  CLI,
  'run',
  '--open',
  '--',
  process.execPath,
  workload('crowd.cjs'),
  String(SECONDS),
]);
await page.goto(await command.printed(/http:\S+/));
const began = Number(await command.printed(/"start":(\d+)/));
await page.locator('.buffers').waitFor();
const [lags, clicks] = [[], []];
while (Date.now() < began + (SECONDS - 1) * 1000) {
  lags.push(
    await page.evaluate(
      (since) =>
        Date.now() -
        since -
        10 * Number(document.querySelector('.buffers td.figure').textContent.replaceAll(',', '')),
      began,
    ),
  );
  clicks.push(
    await page.evaluate(
      (turn) =>
        new Promise((resolve) => {
          const clicked = performance.now();
          document.querySelectorAll('.node.listener')[turn % 10].click();
          requestAnimationFrame(() => setTimeout(() => resolve(performance.now() - clicked)));
        }),
      clicks.length,
    ),
  );
  await sleep(400);
}
const rate = Number(await command.printed(/"changesPerSecond":(\d+)/));
if (process.env.SCREENSHOT) await page.screenshot({ path: process.env.SCREENSHOT });
await command.printed(/Ctrl\+C/);
command.child.kill();
await browser.close();

// The extension host takes each snapshot from the engine's thread, and writes it out for the webview.
const engine = new Worker(join(ROOT, 'dist/engine.cjs'));
const collector = new Promise((resolve) =>
  engine.on('message', (message) =>
    message.id ? resolve(message.value) : JSON.stringify(message),
  ),
);
engine.postMessage({ id: 1, method: 'listen', args: [] });
const stalls = monitorEventLoopDelay({ resolution: 1 });
stalls.enable();
const heaps = [];
const timer = setInterval(() => heaps.push(process.memoryUsage().rss), 1000);
await once(
  start(
    [
      '--require',
      join(ROOT, 'dist/streamscope-register.cjs'),
      workload('crowd.cjs'),
      String(SECONDS * 2),
    ],
    await collector,
  ).child,
  'exit',
);
clearInterval(timer);
engine.postMessage({ id: 2, method: 'stop', args: [] });
await sleep(1000);
await engine.terminate();

const peak = (from, to) => `${(Math.max(...heaps.slice(from, to)) / 1e6).toFixed(0)} MB`;
table(
  `100,000 live subscriptions from 1,000 lines, ${rate.toLocaleString('en')} changes a second`,
  ['Measure', 'Median', 'Worst'],
  [
    ['The view is behind by', ms(median(lags)), ms(Math.max(...lags))],
    ['A click is answered in', ms(median(clicks)), ms(Math.max(...clicks))],
    ["The host's thread is held for", ms(stalls.percentile(50) / 1e6), ms(stalls.max / 1e6)],
    [
      'Peak memory of host and engine, in the first and the second 20 s',
      peak(0, SECONDS + 5),
      peak(SECONDS + 5),
    ],
  ],
);
