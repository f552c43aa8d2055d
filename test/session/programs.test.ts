import assert from 'node:assert/strict';
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { watch, watchCommand } from '../support/cli';
import { workspace } from '../support/workspace';

const stalls = (padding: string) => `${padding}const { StreamController } = require('streamscope');
(async () => { await new StreamController().stream.toList(); })();`;

const TYPESCRIPT = `import { StreamController } from 'streamscope';
interface Row {
  id: number;
}
const rows = new StreamController<Row>();
async function main(): Promise<void> {
  const all: Row[] = await rows.stream.toList();
  console.log(all);
}
main();
`;

describe('the collector', () => {
  it('takes child processes and workers, and makes one finding of one line', async () => {
    const { findings, totals } = await watch(
      `
      const { Worker } = require('node:worker_threads');
      require('node:child_process').fork('child.cjs');
      for (let i = 0; i < 3; i++) new Worker('./worker.cjs');`,
      { name: 'main.cjs', files: { 'child.cjs': stalls(''), 'worker.cjs': stalls('\n') } },
    );
    assert.deepEqual(
      findings
        .map(({ location, count }) => [location.file.split('/').at(-1), location.line, count])
        .sort(),
      [
        ['child.cjs', 2, 1],
        ['worker.cjs', 3, 3],
      ],
    );
    // The child and the workers are themselves subscriptions of the main program.
    assert.equal(totals.listened, 4 + 4);
  });

  const builds = {
    'a map beside it': { sourcemap: true },
    'an inline map': { sourcemap: 'inline' },
    'a minified bundle': { sourcemap: true, bundle: true, minify: true, preserveSymlinks: true },
  };
  for (const [name, options] of Object.entries(builds)) {
    it(`blames the TypeScript line, through ${name}`, async () => {
      const folder = workspace({ 'src/main.ts': TYPESCRIPT });
      buildSync({
        absWorkingDir: folder,
        entryPoints: ['src/main.ts'],
        outfile: 'out/main.cjs',
        format: 'cjs',
        platform: 'node',
        ...options,
      });
      const {
        findings: [finding],
      } = await watchCommand(['node', 'out/main.cjs'], folder);
      assert.deepEqual(finding.location, {
        file: join(folder, 'src/main.ts'),
        line: 7,
        column: 40,
      });
      assert.match(finding.message, /the end of 'rows'/);
    });
  }

  for (const name of ['main.ts', 'main.mts']) {
    it(`blames the TypeScript line of ${name} under tsx`, async () => {
      const {
        findings: [finding],
        folder,
      } = await watch(TYPESCRIPT, { name, flags: ['--import', 'tsx'] });
      assert.deepEqual(finding.location, { file: join(folder, name), line: 7, column: 40 });
    });
  }

  it('hears a loop that never yields, up to a SIGKILL from outside', async () => {
    const { verdicts, signal } = await watch(
      `const { StreamController } = require('streamscope');
      const ticks = StreamController.broadcast();
      for (let i = 0; i < 120; i++) {
        ticks.stream.listen();
        Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 10);
      }
      require('node:child_process').execFileSync('kill', ['-KILL', String(process.pid)]);`,
      { name: 'main.cjs' },
    );
    assert.deepEqual([signal, verdicts], ['SIGKILL', ['pile-up 4']]);
  });

  it('counts a flood that it cannot list, and still finds a slow leak beside it', async () => {
    const { verdicts, totals } = await watch(
      `const { StreamController } = require('streamscope');
      const ticks = StreamController.broadcast();
      for (let i = 0; i < 90_000; i++) ticks.stream.listen(() => 'flood');
      // The flood is a start-up once it has rested for as long as it took.
      const restsUntil = performance.now() * 2;
      let made = 0;
      setInterval(() => {
        if (performance.now() < restsUntil) return;
        if (++made <= 60) ticks.stream.listen(() => 'leak');
        if (made === 80) require('node:child_process').execFileSync('kill', ['-KILL', String(process.pid)]);
      }, 30);`,
      { name: 'main.cjs' },
    );
    assert.deepEqual([verdicts, totals.live], [['pile-up 9'], 90_000 + 60 + 1]);
  });

  for (const ending of [
    'process.exit(0)',
    "throw new Error('boom')",
    "process.kill(process.pid, 'SIGTERM')",
    "process.kill(process.pid, 'SIGINT')",
  ]) {
    it(`gets the last state of a program that ends with ${ending}`, async () => {
      const { totals } = await watch(
        `const { StreamController } = require('streamscope');
        const ticks = StreamController.broadcast();
        for (let i = 0; i < 20000; i++) ticks.stream.listen();
        ticks.add(1);
        ${ending};`,
        { name: 'main.cjs' },
      );
      assert.deepEqual(totals, { listened: 20_000, live: 20_000, pending: 20_000, dropped: 0 });
    });
  }

  it('sees subscriptions go with a source that is garbage-collected', async () => {
    const { totals, findings } = await watch(
      `import { StreamController } from 'streamscope';
      import { setTimeout as sleep } from 'node:timers/promises';
      function use() { const local = StreamController.broadcast(); local.stream.listen(); return local; }
      const held = Array.from({ length: 50 }, use);
      await sleep(250);
      held.length = 0;
      await sleep(10);
      gc();`,
      { flags: ['--expose-gc'] },
    );
    assert.deepEqual([totals.listened, totals.live, findings], [50, 0, []]);
  });
});
