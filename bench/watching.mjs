// What watching costs a JavaScript program, beside the other RxJS debuggers.
import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { ROUNDS, median, ms, race, resultOf, table, times, watched, workload } from './measure.mjs';

const require = createRequire(import.meta.url);
const node = process.execPath;
/** The peers run out of memory at the full sizes, so they are compared at these. */
const SMALL = { throughput: 300_000, churn: 10_000, switching: 15_000 };

async function bundleWithInsights(name, folder) {
  const { RxjsInsightsPlugin } = require('@rxjs-insights/plugin-webpack5');
  const before = process.cwd();
  // The plugin looks for RxJS from the working folder.
  process.chdir(import.meta.dirname);
  const config = { mode: 'development', target: 'node', devtool: false, entry: workload(`${name}.cjs`), output: { path: folder, filename: `${name}.cjs` }, plugins: [new RxjsInsightsPlugin()] };
  const stats = await promisify(require('webpack'))(config).finally(() => process.chdir(before));
  if (stats.hasErrors()) throw new Error(stats.toString('errors-only'));
  return join(folder, `${name}.cjs`);
}

table('Watched, against unwatched', ['Workload', 'Unwatched', 'Watched', 'Ratio'], ['throughput', 'server', 'churn', 'switching'].map((name) => {
  const command = [node, workload(`${name}.cjs`)];
  const [plain, ours] = race([command, watched(...command)]);
  return [`\`${name}\``, ms(plain), ms(ours), times(ours / plain)];
}));

const folder = mkdtempSync(join(tmpdir(), 'streamscope-bench-'));
const peerRows = [];
for (const [name, size] of Object.entries(SMALL)) {
  const args = [workload(`${name}.cjs`), String(size)];
  const insights = [node, await bundleWithInsights(name, folder), String(size)];
  const [plain, ours, ...peers] = race([[node, ...args], watched(node, ...args), [node, '--require', workload('spy.cjs'), ...args], insights], 3);
  const share = (ours - plain) / (Math.min(...peers) - plain);
  peerRows.push([`\`${name}\`, ${size.toLocaleString('en')}`, ...[ours, ...peers].map((time) => times(time / plain)), `${(share * 100).toFixed(0)}%`]);
}
rmSync(folder, { recursive: true });
table('Beside the peers', ['Workload and size', 'Streamscope', 'rxjs-spy', '@rxjs-insights', "Our added time, of the best peer's"], peerRows);

/** Runs inside `streamscope run`, and starts an empty program with the agent and without it. */
const START_UP = `const { spawnSync } = require('node:child_process');
  const time = (env) => { const start = performance.now(); spawnSync(process.execPath, [${JSON.stringify(workload('empty.cjs'))}], { env }); return performance.now() - start; };
  console.log(JSON.stringify(Array.from({ length: ${ROUNDS * 5} }, () => [time({ ...process.env, NODE_OPTIONS: '' }), time(process.env)])));`;
const starts = resultOf(watched(node, '-e', START_UP));
const [empty, withAgent] = [0, 1].map((index) => median(starts.map((pair) => pair[index])));
const whole = median(Array.from({ length: ROUNDS }, () => {
  const [command, ...args] = watched(node, workload('empty.cjs'));
  const start = performance.now();
  spawnSync(command, args);
  return performance.now() - start;
}));

const heaps = (wrap, ...args) => resultOf(wrap(node, '--expose-gc', workload('memory.cjs'), ...args)).heaps;
const growth = ([before, after]) => after - before;
const perLive = (growth(heaps(watched, 'live', '5000', '105000')) - growth(heaps((...command) => command, 'live', '5000', '105000'))) / 100_000;
table('Start-up and memory', ['Measure', 'Result'], [
  ['Start-up added to each process', `${ms(withAgent - empty)}, ${times((withAgent - empty) / empty)} an empty \`node\` start`],
  ['`streamscope run` on an empty program', `${ms(whole)}, ${times(whole / empty)} an empty \`node\` start`],
  ['Heap growth from 1 to 10 million finished subscriptions', `${(growth(heaps(watched, 'finished', '1000000', '10000000')) / 1000).toFixed(0)} kB`],
  ["The probe's heap for a live subscription", `${perLive.toFixed(0)} bytes`],
]);
