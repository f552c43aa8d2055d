// All checks, in order. Arguments are passed to mocha, in place of the whole suite.
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, openSync, readFileSync, rmSync } from 'node:fs';
import { chromium, codeServer, dart, node as nodeOf } from './tools.mjs';

/** The tests that drive a browser mostly wait for it, so they run beside the others. */
const IN_BROWSER = 'test/{editor,pages,webview}/**/*.test.ts';
const WHOLE_SUITE = [['--ignore', IN_BROWSER, 'test/**/*.test.ts'], [IN_BROWSER]];
const NODE_VERSIONS = ['16', '20.12.2', '22', '24', '26.10.0'];

/** Runs one check, and says whether it passed. */
function step(title, command, ...args) {
  console.log(`\n== ${title}`);
  return spawnSync(command, args, { stdio: ['ignore', 'inherit', 'inherit'] }).status === 0;
}

/** Mocha writes no counts if it does not run, or fails to load a file. */
function countsIn(file) {
  try {
    return JSON.parse(readFileSync(file, 'utf8'));
  } catch {
    return { passed: 0, failed: 0 };
  }
}

/** The first lane prints as it goes. Another's output is kept, so that the two do not mix. */
async function runLane(args, index) {
  const results = `.test-output/results-${index}.json`;
  const log = index === 0 ? undefined : `.test-output/lane-${index}.log`;
  const output = log ? openSync(log, 'w') : 'inherit';
  const reporter = [
    '--reporter',
    './test/support/reporter.cjs',
    '--reporter-option',
    `output=${results}`,
  ];
  // An ignore on the command line is added to those of `.mocharc.json`.
  const mocha = spawn(process.execPath, ['node_modules/mocha/bin/mocha.js', ...reporter, ...args], {
    stdio: ['ignore', output, output],
  });
  const [code] = await once(mocha, 'exit');
  const { passed, failed } = countsIn(results);
  // A mocha that failed with no failed test, such as by a crash, counts as one failure.
  return { log, passed, failed: Math.max(failed, code === 0 ? 0 : 1) };
}

const node = (title, ...args) => step(title, process.execPath, ...args);
const lanes = process.argv.length > 2 ? [process.argv.slice(2)] : WHOLE_SUITE;

// These are installed now, so that no test spends its time limit on a download.
chromium();
if (process.platform !== 'win32') codeServer();
if (lanes.length > 1) NODE_VERSIONS.forEach((version) => nodeOf(version));
rmSync('.test-output', { recursive: true, force: true });
mkdirSync('.test-output');

const checks = [
  node('Prettier', 'node_modules/prettier/bin/prettier.cjs', '--check', '--log-level=warn', '.'),
  node('ESLint', 'node_modules/eslint/bin/eslint.js', '--max-warnings=0', '.'),
  node('tsc', 'node_modules/typescript/bin/tsc'),
  step('dart analyze', dart(), '--suppress-analytics', 'analyze', '--fatal-infos', '.'),
  node('reference', 'scripts/reference.mjs', '--check'),
];
const isBuilt = node('build', 'scripts/build.mjs');
console.log('\n== mocha');
const outcomes = isBuilt ? await Promise.all(lanes.map(runLane)) : [];
for (const { log } of outcomes) if (log) console.log(readFileSync(log, 'utf8'));

const total = (count) => outcomes.reduce((sum, outcome) => sum + outcome[count], 0);
const failedChecks = [...checks, isBuilt].filter((hasPassed) => !hasPassed).length;
const failures = failedChecks + total('failed');
console.log(`\n${total('passed')} passed, ${failures} failed`);
process.exitCode = failures === 0 && total('passed') > 0 ? 0 : 1;
