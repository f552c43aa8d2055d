// Runs a generated program watched and unwatched, and lists what watching got wrong.
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { launch, launchWatched } from '../cli';
import { scratch, workspace } from '../workspace';
import { READY } from './endings';
import { PEAK_VARIABLE, type SoundProgram } from './generate';

/**
 * What watching may add to the peak resident size. It is several times the agent's own cost, so that
 * the timing of collections cannot reach it, and well under the garbage that a scene makes.
 */
export const MAX_ADDED_BYTES = 150e6;

/** Whether the agent reaches these budgets depends on the machine's pace, so neither gap is a fault. */
const BUDGET_GAPS = [/counted but not followed/, /faster than their stacks can be taken/];
const MINIFIED_GAP = /because it is minified/;

export interface Comparison {
  /** Empty if watching changed nothing, saw the subscriptions and raised no alarm. */
  faults: string[];
  addedBytes: number;
  listened: number;
  hasGap: boolean;
}

interface Launched<Outcome> {
  child: { pid?: number; stdout: NodeJS.ReadableStream };
  output: { stdout: string };
  ended: Promise<Outcome>;
}

type Plain = Awaited<ReturnType<typeof launch>['ended']>;
type Watched = Awaited<ReturnType<typeof launchWatched>['ended']>;

function signalWhenReady({ child, output }: Launched<unknown>, signal: SoundProgram['signal']) {
  child.stdout.on('data', function check() {
    if (!output.stdout.includes(`${READY}\n`)) return;
    child.stdout.off('data', check);
    process.kill(signal.isToGroup ? -child.pid : child.pid, signal.name);
  });
}

async function run<Outcome>(program: SoundProgram, start: (options: object) => Launched<Outcome>) {
  const peakFile = join(scratch(), 'peak');
  // It leads a process group of its own, so that a signal to the group reaches nothing else.
  const launched = start({ env: { ...process.env, [PEAK_VARIABLE]: peakFile }, detached: true });
  if (program.signal) signalWhenReady(launched, program.signal);
  const outcome = await launched.ended;
  const peak = existsSync(peakFile) ? Number(readFileSync(peakFile, 'utf8')) : undefined;
  return { ...outcome, peak };
}

function firstDifference(what: string, plain: string, watched: string): string[] {
  if (plain === watched) return [];
  const plainLines = plain.split('\n');
  const watchedLines = watched.split('\n');
  const differing = plainLines.findIndex((line, index) => line !== watchedLines[index]);
  const index = differing < 0 ? plainLines.length : differing;
  const shown = (lines: string[]) => lines[index]?.slice(0, 300) ?? '(the end)';
  return [
    `${what} differs at line ${index + 1}.\n` +
      `  unwatched: ${shown(plainLines)}\n` +
      `  watched:   ${shown(watchedLines)}`,
  ];
}

/** How watching changed what the program printed, or the way in which it ended. */
export function changesOfBehaviour(plain: Plain, watched: Plain): string[] {
  const ending = ({ code, signal }: Plain) => String(signal ?? code);
  // The command writes its own lines after the program has ended.
  const ownStderr = watched.stderr.replace(/(?:^(?:streamscope|not seen): .*\n)+$(?![^])/m, '');
  return [
    ...firstDifference('The exit', ending(plain), ending(watched)),
    ...firstDifference('Stdout', plain.stdout, watched.stdout),
    ...firstDifference('Stderr', plain.stderr, ownStderr),
  ];
}

function faultsOfVerdict({ files }: SoundProgram, { findings, gaps, seen }: Watched): string[] {
  const isMinified = files.some(({ isOneLine }) => isOneLine);
  const allowedGaps = isMinified ? [...BUDGET_GAPS, MINIFIED_GAP] : BUDGET_GAPS;
  const otherGaps = gaps.filter(({ message }) => !allowedGaps.some((gap) => gap.test(message)));
  const unseen = files.flatMap(({ name, seenLines }) =>
    seenLines.filter((line) => !seen.hasSubscription(name, line)).map((line) => `${name}:${line}`),
  );
  return [
    ...findings.map(
      ({ kind, location, message }) => `${kind} on line ${location.line}: ${message}`,
    ),
    ...otherGaps.map(({ message }) => `A gap: ${message}`),
    ...unseen.map((location) => `No subscription was seen at ${location}.`),
  ];
}

export async function compare(program: SoundProgram, node = process.execPath): Promise<Comparison> {
  const cwd = workspace(Object.fromEntries(program.files.map(({ name, text }) => [name, text])));
  const command = [node, program.files[0].name];
  const [plain, watched] = await Promise.all([
    run(program, (options) => launch(command, { cwd, ...options })),
    run(program, (options) => launchWatched(command, cwd, options)),
  ]);

  const faults = [...changesOfBehaviour(plain, watched), ...faultsOfVerdict(program, watched)];
  if (plain.peak === undefined) faults.push(`It did not reach its end unwatched:\n${plain.stderr}`);
  const { listened } = watched.totals;
  if (listened === 0) faults.push('No subscription was seen.');
  const addedBytes = watched.peak - plain.peak;
  if (addedBytes > MAX_ADDED_BYTES) {
    faults.push(`Watching added ${Math.round(addedBytes / 1e6)} MB to the peak memory.`);
  }
  return { faults, addedBytes, listened, hasGap: watched.gaps.length > 0 };
}

/** All that is needed to run a failure again: the seed, the program, and then the faults. */
export function describeFailure({ seed, files }: SoundProgram, faults: string[]): string {
  return [
    ...files.map(({ name, text }) => `----- ${name} of seed ${seed} -----\n${text}`),
    `----- Seed ${seed} failed. To run it alone: npm run bench -- sound --seed ${seed} -----`,
    ...faults,
  ].join('\n');
}
