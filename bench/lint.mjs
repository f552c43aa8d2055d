// Lint's speed on one large file, and on a real project beside ESLint with eslint-plugin-rxjs-x.
import { spawnSync } from 'node:child_process';
import { cpSync, mkdtempSync, readFileSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { CLI, ROOT, median, ms, table, times } from './measure.mjs';
import { startWorker } from './worker.cjs';

const LINES = 2000;
const REPEATS = 21;
const LANGUAGES = { ts: 'TypeScript', dart: 'Dart' };
const DECLARED_NAME = /\b(?:class|void|function) \w+(?= \{|\(\w)/g;

const ESLINT = join(import.meta.dirname, 'node_modules/eslint/bin/eslint.js');
const ESLINT_CONFIG = `import rxjsX from 'eslint-plugin-rxjs-x';
import { parser } from 'typescript-eslint';
export default [{
  files: ['**/*.ts'],
  ...rxjsX.configs.recommended,
  languageOptions: { parser, parserOptions: { projectService: true } },
}];`;

function ruleExamples(extension) {
  const folder = join(ROOT, 'docs/rules');
  return readdirSync(folder)
    .map((name) => readFileSync(join(folder, name), 'utf8'))
    .flatMap((page) => [...page.matchAll(/```(\w+)\n([^]*?)```/g)])
    .filter(([, language]) => language === extension)
    .map(([, , code]) => code);
}

/** The rules' examples, repeated under new names. It is denser in subscriptions than real code is. */
function largeFile(extension) {
  const examples = ruleExamples(extension);
  const lines = [];
  for (let copy = 0; lines.length < LINES; copy++) {
    const renamed = examples[copy % examples.length].replace(DECLARED_NAME, `$&${copy}`);
    lines.push(...renamed.split('\n'));
  }
  return lines.join('\n');
}

async function measureOneFile() {
  const linter = startWorker('lint-worker.cjs');
  const rows = [];
  for (const [extension, language] of Object.entries(LANGUAGES)) {
    const text = largeFile(extension);
    const runs = [];
    while (runs.length < REPEATS) {
      const start = performance.now();
      await linter.call('lint', join(ROOT, `large.${extension}`), text);
      runs.push(performance.now() - start);
    }
    rows.push([`2,000 lines of ${language}`, ms(runs[0]), ms(median(runs))]);
  }
  await linter.worker.terminate();
  const header = ['File', 'First time', `Median of ${REPEATS}`];
  table("One file, in the editor's lint thread", header, rows);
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
measureProject();
