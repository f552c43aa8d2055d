import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { SeenLines } from './seen';
import { until } from './until';
import { ROOT, scratch, workspace } from './workspace';

export const CLI = join(ROOT, 'dist/cli.cjs');
/** A program with one finding, on line 3. */
export const STALLS =
  "import { StreamController } from 'streamscope';\nconst rows = new StreamController();\n(async () => { await rows.stream.toList(); })();\n";

/** Starts a process, and gathers what it prints. */
export function launch([command, ...args]: string[], options = {}) {
  const child = spawn(command, args, options);
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr'] as const) {
    child[name].setEncoding('utf8').on('data', (text) => {
      output[name] += text;
    });
  }
  const ended = once(child, 'close').then(([code, signal]) => ({ ...output, code, signal }));
  const printed = (pattern: RegExp) =>
    until(`${pattern} in the output`, () => pattern.exec(output.stdout + output.stderr));
  return { child, output, ended, printed };
}

export const execute = (command: string[], options = {}) => launch(command, options).ended;
export const streamscope = (args: string[], options = {}) =>
  execute([process.execPath, CLI, ...args], options);

/** Starts a command under `streamscope run`. Its outcome comes with the report. */
export function launchWatched(command: string[], cwd: string, options = {}) {
  const folder = scratch();
  const report = join(folder, 'report.json');
  const recording = join(folder, 'run.streamscope');
  const args = ['run', '--report', report, '--record', recording, '--', ...command];
  const launched = launch([process.execPath, CLI, ...args], { cwd, ...options });
  const ended = launched.ended.then((outcome) => {
    const text = existsSync(report) ? readFileSync(report, 'utf8') : '';
    if (!text) throw new Error(`No report was written.\n${outcome.stderr}`);
    const { findings, gaps, totals } = JSON.parse(text);
    return {
      ...outcome,
      findings,
      gaps,
      totals,
      seen: new SeenLines(recording),
      folder: cwd,
      verdicts: findings.map(({ kind, location }) => `${kind} ${location.line}`),
    };
  });
  return { ...launched, ended };
}

/** Runs a command under `streamscope run`, and returns its outcome with the report. */
export function watchCommand(command: string[], cwd: string, options = {}) {
  return launchWatched(command, cwd, options).ended;
}

/** Watches a program of one file, and any others beside it. */
export function watch(source: string, { name = 'main.mjs', files = {}, flags = [] } = {}) {
  return watchCommand(['node', ...flags, name], workspace({ ...files, [name]: source }));
}

/** The number of the first line that holds `text`. */
export function lineOf(source: string, text: string) {
  const index = source.split('\n').findIndex((line) => line.includes(text));
  if (index < 0) throw new Error(`No line holds ${text}`);
  return index + 1;
}
