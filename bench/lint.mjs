// Lint's speed on one large file, and on a real project beside ESLint with eslint-plugin-rxjs-x.
import { spawnSync } from 'node:child_process';
import { cpSync, mkdtempSync, readFileSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Worker } from 'node:worker_threads';
import { once } from 'node:events';
import { CLI, ROOT, median, ms, table, times } from './measure.mjs';

/** The bad examples of the rules, repeated under new names. It is denser in subscriptions than real code is. */
function largeFile(ending) {
  const pages = readdirSync(join(ROOT, 'docs/rules')).map((name) =>
    readFileSync(join(ROOT, 'docs/rules', name), 'utf8'),
  );
  const examples = pages.flatMap((page) =>
    [...page.matchAll(/```(\w+)\n([^]*?)```/g)]
      .filter((match) => match[1] === ending)
      .map((match) => match[2]),
  );
  const lines = [];
  for (let copy = 0; lines.length < 2000; copy++)
    lines.push(
      ...examples[copy % examples.length]
        .replace(/\b(?:class|void|function) \w+(?= \{|\(\w)/g, `$&${copy}`)
        .split('\n'),
    );
  return lines.join('\n');
}

const worker = new Worker(join(ROOT, 'dist/lint-worker.cjs'));
const rows = [];
for (const ending of ['ts', 'dart']) {
  const args = [join(ROOT, `large.${ending}`), largeFile(ending)];
  const runs = [];
  for (let id = 1; id <= 21; id++) {
    const start = performance.now();
    worker.postMessage({ id, method: 'lint', args });
    await once(worker, 'message');
    runs.push(performance.now() - start);
  }
  rows.push([
    `2,000 lines of ${ending === 'ts' ? 'TypeScript' : 'Dart'}`,
    ms(runs[0]),
    ms(median(runs)),
  ]);
}
await worker.terminate();
table("One file, in the editor's lint thread", ['File', 'First time', 'Median of 21'], rows);

// RxJS ships its own sources. ESLint takes no file under node_modules, so they are copied.
const project = mkdtempSync(join(import.meta.dirname, 'project-'));
try {
  cpSync(join(import.meta.dirname, 'node_modules/rxjs/src'), join(project, 'src'), {
    recursive: true,
    filter: (path) => !/\.js(?:on)?$/.test(path),
  });
  writeFileSync(join(project, 'tsconfig.json'), '{ "compilerOptions": { "strict": true } }');
  writeFileSync(
    join(project, 'eslint.config.mjs'),
    `import rxjsX from 'eslint-plugin-rxjs-x';
    import { parser } from 'typescript-eslint';
    export default [{ files: ['**/*.ts'], ...rxjsX.configs.recommended, languageOptions: { parser, parserOptions: { projectService: true } } }];`,
  );
  const time = (...args) =>
    median(
      [1, 2, 3].map(() => {
        const start = performance.now();
        const { status, stderr } = spawnSync(process.execPath, args, {
          cwd: project,
          encoding: 'utf8',
          maxBuffer: 1 << 28,
        });
        if (status > 1) throw new Error(stderr);
        return performance.now() - start;
      }),
    );
  const [ours, theirs] = [
    time(CLI, 'lint', 'src'),
    time(join(import.meta.dirname, 'node_modules/eslint/bin/eslint.js'), 'src'),
  ];
  table(
    'A project',
    ['Project', 'Streamscope', 'ESLint with rxjs-x', 'Ratio'],
    [['The sources of RxJS 7', ms(ours), ms(theirs), `${times(theirs / ours)} as fast`]],
  );
} finally {
  rmSync(project, { recursive: true });
}
