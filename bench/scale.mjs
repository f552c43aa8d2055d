// What ten times the input costs, for each way in which telemetry, a recording or a linted file can grow.
import { join } from 'node:path';
import { ROUNDS, median, ms, resultOf, table, times } from './measure.mjs';
import sources from './scale/sources.cjs';
import telemetry from './scale/telemetry.cjs';

function row(way, [shape, [size]]) {
  const take = (factor) =>
    resultOf([
      process.execPath,
      '--expose-gc',
      join(import.meta.dirname, 'scale/take.cjs'),
      way,
      shape,
      String(factor),
    ]);
  const runs = Array.from({ length: ROUNDS }, () => [take(1), take(10)]);
  const [time, memory] = ['ms', 'bytes'].map((measure) =>
    [0, 1].map((index) => median(runs.map((run) => run[index][measure]))),
  );
  return [
    shape,
    (size * 10).toLocaleString('en'),
    ms(time[1]),
    times(time[1] / time[0]),
    `${(memory[1] / 1e6).toFixed(0)} MB`,
    times(memory[1] / memory[0]),
  ];
}

for (const [title, way, shapes] of [
  ['Telemetry on a socket', 'socket', telemetry],
  ['A recording', 'recording', telemetry],
  ['A linted file', 'lint', sources],
]) {
  table(
    title,
    ['What grows', 'To', 'Time', 'Of a tenth', 'Memory', 'Of a tenth'],
    Object.entries(shapes).map((shape) => row(way, shape)),
  );
}
