// What the groups share: running a workload, and writing its figures as a Markdown table.
import { spawnSync } from 'node:child_process';
import { join } from 'node:path';

export const ROOT = join(import.meta.dirname, '..');
export const CLI = join(ROOT, 'dist/cli.cjs');
export const ROUNDS = Number(process.env.ROUNDS ?? 7);

export const workload = (name) => join(import.meta.dirname, 'workloads', name);
export const watched = (...command) => [process.execPath, CLI, 'run', '--', ...command];
export const times = (ratio) => `${ratio.toFixed(ratio < 10 ? 2 : 0)}×`;
export const ms = (value) => `${value.toFixed(value < 100 ? 1 : 0)} ms`;
export const megabytes = (bytes, digits = 0) => `${(bytes / 1e6).toFixed(digits)} MB`;
export const kilobytes = (bytes) => `${(bytes / 1000).toFixed(0)} kB`;
export const whole = (number) => Math.round(number).toLocaleString('en');

export function median(values) {
  const sorted = values.toSorted((a, b) => a - b);
  return sorted[Math.floor(sorted.length / 2)];
}

/** Runs a command that prints JSON on its last line. */
export function resultOf([command, ...args], options = {}) {
  const { status, stdout, stderr, error } = spawnSync(command, args, {
    encoding: 'utf8',
    maxBuffer: Infinity,
    cwd: ROOT,
    ...options,
  });
  if (status !== 0) throw error ?? new Error(`${args.join(' ')} failed:\n${stderr}`);
  return JSON.parse(stdout.trim().split('\n').at(-1));
}

/**
 * The median time of each command. The commands take turns, so that a slow spell of the machine
 * hits all alike, and they must agree on the result.
 */
export function race(commands, rounds = ROUNDS) {
  const runs = Array.from({ length: rounds }, () => commands.map((command) => resultOf(command)));
  const results = new Set(runs.flat().map(({ result }) => result));
  if (results.size > 1) throw new Error(`The results differ: ${[...results].join(', ')}`);
  return commands.map((_, index) => median(runs.map((run) => run[index].ms)));
}

export function table(title, header, rows) {
  const line = (cells) => `| ${cells.join(' | ')} |`;
  console.log(`\n## ${title}\n`);
  console.log(line(header));
  console.log(`|${'---|'.repeat(header.length)}`);
  for (const row of rows) console.log(line(row));
}
