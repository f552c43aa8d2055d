// All checks, in order. Arguments are passed to mocha, in place of the whole suite.
import { spawnSync } from 'node:child_process';
import { mkdirSync, readFileSync, rmSync } from 'node:fs';
import { chromium, codeServer, dart } from './tools.mjs';

const RESULTS = '.test-output/results.json';

/** Runs one check, and says whether it passed. */
function step(title, command, ...args) {
  console.log(`\n== ${title}`);
  return spawnSync(command, args, { stdio: ['ignore', 'inherit', 'inherit'] }).status === 0;
}

/** Mocha writes no counts if it does not run, or fails to load a file. */
function mochaCounts() {
  try {
    return JSON.parse(readFileSync(RESULTS, 'utf8'));
  } catch {
    return { passed: 0, failed: 0 };
  }
}

const node = (title, ...args) => step(title, process.execPath, ...args);
const specs = process.argv.length > 2 ? process.argv.slice(2) : ['test/**/*.test.ts'];

// These are installed now, so that no test spends its time limit on a download.
chromium();
if (process.platform !== 'win32') codeServer();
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
const reporter = [
  '--reporter',
  './test/support/reporter.cjs',
  '--reporter-option',
  `output=${RESULTS}`,
];
const mochaPassed =
  isBuilt && node('mocha', 'node_modules/mocha/bin/mocha.js', ...reporter, ...specs);

const { passed, failed } = mochaCounts();
const failedChecks = [...checks, isBuilt].filter((hasPassed) => !hasPassed).length;
// A mocha that failed with no failed test, such as by a crash, counts as one failure.
const failedTests = Math.max(failed, mochaPassed ? 0 : 1);
const failures = failedChecks + failedTests;
console.log(`\n${passed} passed, ${failures} failed`);
process.exit(failures === 0 && passed > 0 ? 0 : 1);
