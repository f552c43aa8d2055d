// What watching costs a JavaScript program, beside rxjs-spy.
import { execFileSync } from 'node:child_process';
import {
  ROUNDS,
  kilobytes,
  median,
  ms,
  race,
  resultOf,
  table,
  times,
  watched,
  whole,
  workload,
} from './measure.mjs';
import { MODULES, writeProject } from './start-up-project.mjs';

const node = process.execPath;
const WORKLOADS = [
  'throughput',
  'server',
  'express',
  'fastify',
  'churn',
  'switching',
  'timers',
  'emitters',
];
/** rxjs-spy runs out of memory at the full sizes, so it is compared at these. */
const SMALL = { throughput: 300_000, churn: 10_000, switching: 6000 };

function workloadRow(name) {
  const command = [node, workload(`${name}.cjs`)];
  const [plain, ours] = race([command, watched(...command)]);
  return [`\`${name}\``, ms(plain), ms(ours), times(ours / plain)];
}

function spyRow([name, size]) {
  const args = [workload(`${name}.cjs`), String(size)];
  const underSpy = [node, '--require', workload('spy.cjs'), ...args];
  const [plain, ours, spy] = race([[node, ...args], watched(node, ...args), underSpy], 3);
  const percent = (100 * (ours - plain)) / (spy - plain);
  return [
    `\`${name}\`, ${whole(size)}`,
    times(ours / plain),
    times(spy / plain),
    `${percent.toFixed(0)}%`,
  ];
}

/** The first start is shown apart, because later ones may find files in a cache. */
function startUpRow(title, script, rounds) {
  const pairs = resultOf(watched(node, workload('time-starts.cjs'), String(rounds), script));
  const plain = median(pairs.map((pair) => pair.plain));
  const ours = median(pairs.map((pair) => pair.watched));
  return [title, ms(plain), ms(ours), ms(ours - plain), ms(pairs[0].watched - plain)];
}

function timeOfWholeCommand() {
  const [command, ...args] = watched(node, workload('empty.cjs'));
  const start = performance.now();
  execFileSync(command, args, { stdio: 'ignore' });
  return performance.now() - start;
}

function heapGrowth(command) {
  const [before, after] = resultOf(command).heaps;
  return after - before;
}

function memoryRows() {
  const memory = [node, '--expose-gc', workload('memory.cjs')];
  const finished = [...memory, 'finished', '1000000', '10000000'];
  const live = [...memory, 'live', '5000', '105000'];
  const perLive = (heapGrowth(watched(...live)) - heapGrowth(live)) / 100_000;
  return [
    [
      'Heap growth from 1 to 10 million finished subscriptions',
      kilobytes(heapGrowth(watched(...finished))),
    ],
    ["The probe's heap for a live subscription", `${whole(perLive)} bytes`],
  ];
}

table(
  'Watched, against unwatched',
  ['Workload', 'Unwatched', 'Watched', 'Ratio'],
  WORKLOADS.map(workloadRow),
);
table(
  'Beside rxjs-spy',
  ['Workload and size', 'Streamscope', 'rxjs-spy', "Our added time, of rxjs-spy's"],
  Object.entries(SMALL).map(spyRow),
);
table(
  'Start-up of a process',
  ['Program', 'Unwatched', 'Watched', 'Added', 'Added the first time'],
  [
    startUpRow('Empty', workload('empty.cjs'), ROUNDS * 5),
    startUpRow(`${MODULES} CommonJS modules that are rewritten`, writeProject('cjs'), ROUNDS),
    startUpRow(`${MODULES} ES modules that are rewritten`, writeProject('mjs'), ROUNDS),
  ],
);
const wholeCommand = median(Array.from({ length: ROUNDS }, timeOfWholeCommand));
table(
  'The command, and memory',
  ['Measure', 'Result'],
  [['`streamscope run` on an empty program', ms(wholeCommand)], ...memoryRows()],
);
