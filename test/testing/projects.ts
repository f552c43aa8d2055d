// Runs real test runners on small projects, in which each test's title says how it should end.
import assert from 'node:assert/strict';
import { existsSync, mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { execute } from '../support/cli';
import { ROOT, workspace } from '../support/workspace';

export type Files = Record<string, string>;

export interface Result {
  title: string;
  status: 'passed' | 'failed' | 'skipped';
  message: string;
}

export interface Runner {
  name: string;
  /** The folder of each package that the project needs for it. */
  packages: Record<string, string>;
  /** Has it write its results to `RESULTS`. */
  command: string[];
  parse(text: string): Result[];
}

/** A time-out that a busy machine does not reach. */
export const SLOW_MS = 300_000;
const RESULTS = 'results.txt';
const OWN = join(ROOT, 'node_modules');
const OLDER = join(__dirname, 'packages/older/node_modules');
const NEWER = join(__dirname, 'packages/newer/node_modules');

const packagesIn = (folder: string, ...names: string[]) =>
  Object.fromEntries(names.map((name) => [name, join(folder, name)]));

const LIBRARIES = packagesIn(
  NEWER,
  '@sinonjs/fake-timers',
  '@testing-library/react',
  'express',
  'jsdom',
  'react',
  'supertest',
);

/** Vitest writes this format too. */
function parseJest(text: string): Result[] {
  return JSON.parse(text).testResults.flatMap(({ name, status, message, assertionResults }) => {
    const tests = assertionResults.map(({ title, status, failureMessages }) => ({
      title,
      status: status === 'passed' || status === 'failed' ? status : 'skipped',
      message: failureMessages?.join('\n') ?? '',
    }));
    const hasFailedItself = status === 'failed' && tests.every((test) => test.status !== 'failed');
    return hasFailedItself ? [...tests, { title: name, status, message }] : tests;
  });
}

/** A test that fails after it has passed is in both lists. */
function parseMocha(text: string): Result[] {
  const { passes, pending, failures } = JSON.parse(text);
  const results = new Map<string, Result>();
  for (const [status, tests] of Object.entries({
    passed: passes,
    skipped: pending,
    failed: failures,
  })) {
    for (const { title, fullTitle, file, err } of tests) {
      const result = { title, status, message: err.message ?? '' } as Result;
      results.set(`${file} ${fullTitle}`, result);
    }
  }
  return [...results.values()];
}

function jest(name: string, folder: string, environmentFolder: string): Runner {
  const bin = join(folder, 'jest/bin/jest.js');
  const flags = [
    '--json',
    `--outputFile=${RESULTS}`,
    '--no-watchman',
    '--cacheDirectory=.cache',
    `--testTimeout=${SLOW_MS}`,
  ];
  return {
    name,
    packages: packagesIn(environmentFolder, 'jest-environment-jsdom'),
    command: [process.execPath, bin, ...flags],
    parse: parseJest,
  };
}

function vitest(name: string, folder: string): Runner {
  const bin = join(folder, 'vitest/vitest.mjs');
  return {
    name,
    packages: packagesIn(folder, 'vitest'),
    command: [
      process.execPath,
      bin,
      'run',
      '--reporter=json',
      `--outputFile=${RESULTS}`,
      `--testTimeout=${SLOW_MS}`,
    ],
    parse: parseJest,
  };
}

function mocha(name: string, folder: string): Runner {
  const bin = join(folder, 'mocha/bin/mocha.js');
  return {
    name,
    packages: {},
    command: [
      process.execPath,
      bin,
      '--reporter=json',
      `--reporter-option=output=${RESULTS}`,
      `--timeout=${SLOW_MS}`,
    ],
    parse: parseMocha,
  };
}

export const JEST_29 = jest('jest 29', OLDER, OLDER);
export const JEST_30 = jest('jest 30', OWN, NEWER);
export const VITEST_3 = vitest('vitest 3', OLDER);
export const VITEST_4 = vitest('vitest 4', NEWER);
export const MOCHA_10 = mocha('mocha 10', OLDER);
export const MOCHA_12 = mocha('mocha 12', OWN);

export function nodeTest(executable: string): Runner {
  const reporter = `--test-reporter=${join(__dirname, 'node-reporter.mjs')}`;
  return {
    name: 'node:test',
    packages: {},
    command: [executable, '--test', reporter, `--test-reporter-destination=${RESULTS}`],
    parse: (text) => JSON.parse(text),
  };
}

/** A folder with the files, this package, the runner and the libraries that tests use. */
export function project(runner: Runner, files: Files, { installed = true } = {}): string {
  const folder = workspace({ 'package.json': '{}', ...files }, { installed });
  for (const [name, source] of Object.entries({ ...LIBRARIES, ...runner.packages })) {
    const link = join(folder, 'node_modules', name);
    mkdirSync(dirname(link), { recursive: true });
    symlinkSync(source, link);
  }
  return folder;
}

export function resultsIn(folder: string, runner: Runner, output: string): Result[] {
  const file = join(folder, RESULTS);
  assert.ok(existsSync(file), `${runner.name} wrote no results.\n${output}`);
  return runner.parse(readFileSync(file, 'utf8'));
}

export async function runTests(runner: Runner, files: Files, args: string[] = [], options = {}) {
  const cwd = project(runner, files, options);
  // Mocha looks for what it must require beside itself, and here it is not in the project.
  const env = { ...process.env, NODE_PATH: join(cwd, 'node_modules'), NO_COLOR: '1' };
  const { stdout, stderr, code } = await execute([...runner.command, ...args], { cwd, env });
  const output = stdout + stderr;
  return { files, output, code, results: resultsIn(cwd, runner, output) };
}

export type Outcome = Awaited<ReturnType<typeof runTests>>;

const STATUS_BY_FIRST_WORD = { leaks: 'failed', throws: 'failed', skips: 'skipped' };
const TEST_TITLE = /\b(?:it|test)(?:\.\w+)*\('([^']+)'/g;

function markedLines(files: Files): string[] {
  return Object.entries(files).flatMap(([name, text]) =>
    text
      .split('\n')
      .flatMap((line, index) => (line.endsWith('// leak') ? `${name}:${index + 1}` : [])),
  );
}

function blamedLines({ message }: Result): string[] {
  return [...message.matchAll(/--> (.+?:\d+):\d+/g)].map(([, line]) => basename(line));
}

/**
 * Each test whose title begins with "leaks" or "throws" has failed, each with "skips" was skipped,
 * and the rest have passed. The lines that end in `// leak` are blamed, and no others.
 */
export function assertEndsAsTitled({ files, results, output, code }: Outcome): void {
  const sources = Object.values(files).join('\n');
  const titles = [...sources.matchAll(TEST_TITLE)].map(([, title]) => title);
  const expected = titles.map((title) => {
    return `${title}: ${STATUS_BY_FIRST_WORD[title.split(' ')[0]] ?? 'passed'}`;
  });
  const actual = results.map(({ title, status }) => `${title}: ${status}`);
  const surprises = results.filter((_, index) => !expected.includes(actual[index]));
  assert.deepEqual(surprises, []);
  assert.deepEqual(actual.sort(), expected.sort(), output);
  assert.deepEqual([...new Set(results.flatMap(blamedLines))].sort(), markedLines(files).sort());
  const shouldFail = expected.some((each) => each.endsWith(': failed'));
  assert.equal(code !== 0, shouldFail, output);
}
