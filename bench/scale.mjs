// What ten times the input costs, for each way in which telemetry, a recording or a linted file can grow.
import { join } from 'node:path';
import { ROUNDS, median, megabytes, ms, resultOf, table, times, whole } from './measure.mjs';
import { options } from './options.mjs';
import sources from './scale/sources.cjs';
import telemetry from './scale/telemetry.cjs';

const TAKE = join(import.meta.dirname, 'scale/take.cjs');
const HEADER = ['What grows', 'To', 'Time', 'Of a tenth', 'Memory', 'Of a tenth'];

function medianCost(costs) {
  return {
    ms: median(costs.map((cost) => cost.ms)),
    bytes: median(costs.map((cost) => cost.bytes)),
  };
}

function row(way, shapeName, size) {
  const take = (each) => resultOf([process.execPath, '--expose-gc', TAKE, way, shapeName, each]);
  const rounds = Array.from({ length: ROUNDS }, () => [take(size), take(size * 10)]);
  const small = medianCost(rounds.map(([cost]) => cost));
  const large = medianCost(rounds.map(([, cost]) => cost));
  return [
    shapeName,
    whole(size * 10),
    ms(large.ms),
    times(large.ms / small.ms),
    megabytes(large.bytes),
    times(large.bytes / small.bytes),
  ];
}

function measure(title, way, shapes) {
  const rows = Object.entries(shapes).map(([name, { size }]) =>
    row(way, name, Math.ceil(size * options.size)),
  );
  table(title, HEADER, rows);
}

measure('Telemetry on a socket', 'socket', telemetry);
measure('A recording', 'recording', telemetry);
measure('A linted file', 'lint', sources);
