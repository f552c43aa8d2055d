import { spawnSync } from 'node:child_process';
import { join } from 'node:path';

export const ROOT = join(import.meta.dirname, '..');
export const CLI = join(ROOT, 'dist/cli.cjs');
export const ROUNDS = Number(process.env.ROUNDS ?? 7);

export const workload = (name) => join(import.meta.dirname, 'workloads', name);
export const watched = (...command) => [process.execPath, CLI, 'run', '--', ...command];
export const median = (values) => [...values].sort((a, b) => a - b)[values.length >> 1];
export const times = (ratio) => `${ratio.toFixed(ratio < 10 ? 2 : 0)}×`;
export const ms = (value) => `${value.toFixed(value < 100 ? 1 : 0)} ms`;

/** Runs a command that prints JSON on its last line. */
export function resultOf([command, ...args], options = {}) {
  const { status, stdout, stderr, error } = spawnSync(command, args, {
    encoding: 'utf8',
    maxBuffer: 1 << 28,
    cwd: ROOT,
    ...options,
  });
  if (status !== 0) throw error ?? new Error(`${args.join(' ')} failed:\n${stderr}`);
  return JSON.parse(stdout.trim().split('\n').at(-1));
}

/** The median time of each command. They take turns, so that a slow spell of the machine hits all alike, and must agree on the result. */
export function race(commands, rounds = ROUNDS) {
  const runs = Array.from({ length: rounds }, () => commands.map((command) => resultOf(command)));
  if (new Set(runs.flat().map(({ result }) => result)).size > 1)
    throw new Error(`The results differ: ${JSON.stringify(runs[0])}`);
  return commands.map((_, index) => median(runs.map((run) => run[index].ms)));
}

export function table(title, header, rows) {
  const line = (cells) => `| ${cells.join(' | ')} |`;
  console.log(
    [
      '',
      `## ${title}`,
      '',
      line(header),
      `|${'---|'.repeat(header.length)}`,
      ...rows.map(line),
    ].join('\n'),
  );
}
