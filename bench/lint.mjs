// Lint's speed on an edit, on a growing project, and on a real project beside ESLint with
// eslint-plugin-rxjs-x.
import { spawnSync } from 'node:child_process';
import { cpSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { SHAPES, viewOf, writeProject } from './lint-projects.mjs';
import { CLI, median, ms, table, times } from './measure.mjs';
import { startWorker } from './worker.cjs';

const LINES = 2000;
const REPEATS = 21;
const FILES = 2000;

const ESLINT = join(import.meta.dirname, 'node_modules/eslint/bin/eslint.js');
const ESLINT_CONFIG = `import rxjsX from 'eslint-plugin-rxjs-x';
import { parser } from 'typescript-eslint';
export default [{
  files: ['**/*.ts'],
  ...rxjsX.configs.recommended,
  languageOptions: { parser, parserOptions: { projectService: true } },
}];`;

async function inProject(shape, fileCount, measure) {
  const project = mkdtempSync(join(tmpdir(), 'streamscope-bench-'));
  try {
    writeProject(project, shape, fileCount);
    return await measure(project);
  } finally {
    rmSync(project, { recursive: true });
  }
}

async function timesOfEdits(shape, project) {
  const linter = startWorker('lint-worker.cjs');
  const file = join(project, `lib/view0.${shape.extension}`);
  const text = viewOf(shape, 0, FILES / 2, LINES);
  const middle = text.indexOf('\n', text.length / 2);
  const runs = [];
  while (runs.length < REPEATS) {
    const edited = `${text.slice(0, middle)} // Edit ${runs.length}.${text.slice(middle)}`;
    const start = performance.now();
    const { warnings } = await linter.call('lint', file, edited);
    runs.push(performance.now() - start);
    if (warnings.length === 0) throw new Error('Lint did not follow the services.');
  }
  await linter.worker.terminate();
  return runs;
}

async function measureOneFile() {
  const rows = [];
  for (const [name, shape] of Object.entries(SHAPES)) {
    const runs = await inProject(shape, FILES, (project) => timesOfEdits(shape, project));
    rows.push([name, ms(runs[0]), ms(median(runs))]);
  }
  const header = ['Project', 'First time', `Median of ${REPEATS}`];
  table(
    "An edit in 2,000 lines of a 2,000-file project, in the editor's lint thread",
    header,
    rows,
  );
}

async function measureGrowth() {
  const rows = [];
  for (const [name, shape] of Object.entries(SHAPES)) {
    const measure = (project) => medianTime([CLI, 'lint', 'lib'], project);
    const small = await inProject(shape, FILES / 10, measure);
    const large = await inProject(shape, FILES, measure);
    rows.push([name, ms(small), ms(large), times(large / small)]);
  }
  table('Ten times the files', ['Project', '200 files', '2,000 files', 'Ratio'], rows);
}

/** RxJS ships its own sources. ESLint takes no file under node_modules, so they are copied. */
function copyRxjsInto(project) {
  cpSync(join(import.meta.dirname, 'node_modules/rxjs/src'), join(project, 'src'), {
    recursive: true,
    filter: (path) => !/\.js(?:on)?$/.test(path),
  });
  writeFileSync(join(project, 'tsconfig.json'), '{ "compilerOptions": { "strict": true } }');
  writeFileSync(join(project, 'eslint.config.mjs'), ESLINT_CONFIG);
}

function medianTime(args, cwd) {
  const runs = Array.from({ length: 3 }, () => {
    const start = performance.now();
    const options = { cwd, encoding: 'utf8', maxBuffer: Infinity };
    const { status, stderr } = spawnSync(process.execPath, args, options);
    // Both linters exit with 1 when they have warnings.
    if (status !== 0 && status !== 1) throw new Error(stderr);
    return performance.now() - start;
  });
  return median(runs);
}

function measureProject() {
  const project = mkdtempSync(join(import.meta.dirname, 'project-'));
  try {
    copyRxjsInto(project);
    const ours = medianTime([CLI, 'lint', 'src'], project);
    const theirs = medianTime([ESLINT, 'src'], project);
    table(
      'A project',
      ['Project', 'Streamscope', 'ESLint with rxjs-x', 'Ratio'],
      [['The sources of RxJS 7', ms(ours), ms(theirs), `${times(theirs / ours)} as fast`]],
    );
  } finally {
    rmSync(project, { recursive: true });
  }
}

await measureOneFile();
await measureGrowth();
measureProject();
