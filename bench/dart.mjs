// What watching costs a Dart program.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { dart } from '../scripts/tools.mjs';
import {
  CLI,
  ROUNDS,
  median,
  megabytes,
  ms,
  race,
  resultOf,
  table,
  times,
  watched,
  workload,
} from './measure.mjs';

const SERVICE_FLAGS = ['--enable-vm-service=0/127.0.0.1', '--no-dds'];
const PAUSE_ROUNDS = Math.min(ROUNDS, 3);

/** The longest pause of a program that is joined once it is ready. */
async function joinedPause(file) {
  const program = spawn(dart(), ['run', ...SERVICE_FLAGS, file], {
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  let uri;
  let detached;
  let pause;
  for await (const line of createInterface(program.stdout)) {
    uri ??= /http:\S+/.exec(line)?.[0];
    if (line === 'ready')
      detached = once(spawn(process.execPath, [CLI, 'attach', uri], { stdio: 'ignore' }), 'close');
    if (line.startsWith('{')) pause = JSON.parse(line).ms;
  }
  await detached;
  return pause;
}

function timeOf(command) {
  const start = performance.now();
  resultOf(command);
  return performance.now() - start;
}

const pipeline = [dart(), 'run', workload('pipeline.dart')];
const [plain, ours] = race([pipeline, watched(...pipeline)]);

// The race has filled the cache, so each of these is a second run.
const oneEvent = [...pipeline, '1'];
const starts = Array.from({ length: ROUNDS }, () => [
  timeOf(oneEvent),
  timeOf(watched(...oneEvent)),
]);
const [plainStart, ourStart] = [0, 1].map((side) => median(starts.map((pair) => pair[side])));

const pauses = [dart(), 'run', workload('pauses.dart')];
const [plainPause, startedPause] = race([pauses, watched(...pauses)], PAUSE_ROUNDS);
const joinedPauses = [];
for (let round = 0; round < PAUSE_ROUNDS; round++)
  joinedPauses.push(await joinedPause(workload('pauses.dart')));

const memory = [dart(), 'run', workload('memory.dart')];
const growth = (command) => megabytes(resultOf(command).growth, 1);

table(
  'Dart, watched against unwatched',
  ['Measure', 'Unwatched', 'Watched', 'Ratio'],
  [
    ['`pipeline`', ms(plain), ms(ours), times(ours / plain)],
    [
      'From start to exit, on a second run',
      ms(plainStart),
      ms(ourStart),
      times(ourStart / plainStart),
    ],
    ['Longest pause with 4 million objects, started', ms(plainPause), ms(startedPause), ''],
    ['The same, joined', ms(plainPause), ms(median(joinedPauses)), ''],
    [
      'Resident growth from 1 to 10 million finished subscriptions',
      growth(memory),
      growth(watched(...memory)),
      '',
    ],
  ],
);
