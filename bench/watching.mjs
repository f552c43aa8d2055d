// What watching costs a JavaScript program, beside rxjs-spy.
import { spawnSync } from 'node:child_process';
import { ROUNDS, median, ms, race, resultOf, table, times, watched, workload } from './measure.mjs';

const node = process.execPath;
/** rxjs-spy runs out of memory at the full sizes, so it is compared at these. */
const SMALL = { throughput: 300_000, churn: 10_000, switching: 6000 };

table(
  'Watched, against unwatched',
  ['Workload', 'Unwatched', 'Watched', 'Ratio'],
  ['throughput', 'server', 'churn', 'switching'].map((name) => {
    const command = [node, workload(`${name}.cjs`)];
    const [plain, ours] = race([command, watched(...command)]);
    return [`\`${name}\``, ms(plain), ms(ours), times(ours / plain)];
  }),
);

table(
  'Beside rxjs-spy',
  ['Workload and size', 'Streamscope', 'rxjs-spy', "Our added time, of rxjs-spy's"],
  Object.entries(SMALL).map(([name, size]) => {
    const args = [workload(`${name}.cjs`), String(size)];
    const [plain, ours, spy] = race(
      [[node, ...args], watched(node, ...args), [node, '--require', workload('spy.cjs'), ...args]],
      3,
    );
    return [
      `\`${name}\`, ${size.toLocaleString('en')}`,
      times(ours / plain),
      times(spy / plain),
      `${((100 * (ours - plain)) / (spy - plain)).toFixed(0)}%`,
    ];
  }),
);

/** Runs inside `streamscope run`, and starts an empty program with the agent and without it. */
const START_UP = `const { spawnSync } = require('node:child_process');
  const time = (env) => { const start = performance.now(); spawnSync(process.execPath, [${JSON.stringify(workload('empty.cjs'))}], { env }); return performance.now() - start; };
  console.log(JSON.stringify(Array.from({ length: ${ROUNDS * 5} }, () => [time({ ...process.env, NODE_OPTIONS: '' }), time(process.env)])));`;
const starts = resultOf(watched(node, '-e', START_UP));
const [empty, withAgent] = [0, 1].map((index) => median(starts.map((pair) => pair[index])));
const whole = median(
  Array.from({ length: ROUNDS }, () => {
    const [command, ...args] = watched(node, workload('empty.cjs'));
    const start = performance.now();
    spawnSync(command, args);
    return performance.now() - start;
  }),
);

const heaps = (wrap, ...args) =>
  resultOf(wrap(node, '--expose-gc', workload('memory.cjs'), ...args)).heaps;
const growth = ([before, after]) => after - before;
const perLive =
  (growth(heaps(watched, 'live', '5000', '105000')) -
    growth(heaps((...command) => command, 'live', '5000', '105000'))) /
  100_000;
table(
  'Start-up and memory',
  ['Measure', 'Result'],
  [
    [
      'Start-up added to each process',
      `${ms(withAgent - empty)}, ${times((withAgent - empty) / empty)} an empty \`node\` start`,
    ],
    [
      '`streamscope run` on an empty program',
      `${ms(whole)}, ${times(whole / empty)} an empty \`node\` start`,
    ],
    [
      'Heap growth from 1 to 10 million finished subscriptions',
      `${(growth(heaps(watched, 'finished', '1000000', '10000000')) / 1000).toFixed(0)} kB`,
    ],
    ["The probe's heap for a live subscription", `${perLive.toFixed(0)} bytes`],
  ],
);
