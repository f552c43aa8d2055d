import assert from 'node:assert/strict';
import { mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { buildSync } from 'esbuild';
import { lineOf, watchCommand } from '../support/cli';
import { scratch, workspace } from '../support/workspace';

const webpack = promisify(createRequire(join(__dirname, 'webpack/package.json'))('webpack'));

const BODY = `const bus = new EventEmitter();
const feed = setInterval(() => bus.emit('tick'), 20);
class View {
  constructor() { bus.on('tick', () => this.draw()); }
  draw() {}
  dispose() {}
}
bus.on('tick', () => {});
new View().dispose();
new View().dispose();
setTimeout(() => clearInterval(feed), 900);
`;
const SOURCES = {
  'owner.cjs': `const { EventEmitter } = require('node:events');\n${BODY}`,
  'src/owner.mjs': `import { EventEmitter } from 'node:events';\nexport const a = 1;\n${BODY}`,
  'src/wait.mjs': `import { EventEmitter, once } from 'node:events';
const bus = new EventEmitter();
async function main() {
  once(bus, 'start'); const [done] = await once(bus, 'done');
  return done;
}
main();
`,
};

async function bundled(entry: string, devtool: string) {
  const cwd = workspace({ ...SOURCES, 'package.json': '{ "name": "@shop/app" }' });
  const stats = await webpack({
    mode: 'development',
    target: 'node',
    context: cwd,
    entry: `./${entry}`,
    output: { path: join(cwd, 'dist') },
    devtool,
  });
  assert.ok(!stats.hasErrors(), stats.toString());
  return cwd;
}

function assertFoundInSource({ findings, gaps, folder, stderr }, entry: string, column = 23): void {
  const line = lineOf(SOURCES[entry], 'constructor');
  const expected = ['outlived-owner', { file: join(folder, entry), line, column }];
  const found = findings.map(({ kind, location }) => [kind, location]);
  assert.deepEqual([found, gaps], [[expected], []], stderr);
}

describe('a program that webpack has bundled', () => {
  for (const devtool of ['source-map', 'eval', 'eval-source-map']) {
    for (const entry of ['owner.cjs', 'src/owner.mjs']) {
      it(`has its finding in ${entry} with devtool '${devtool}'`, async () => {
        const cwd = await bundled(entry, devtool);
        assertFoundInSource(await watchCommand(['node', 'dist/main.js'], cwd), entry);
      });
    }
  }

  it('has it on the call of an imported function, among others on one line', async () => {
    const cwd = await bundled('src/wait.mjs', 'eval');
    const { findings, gaps } = await watchCommand(['node', 'dist/main.js'], cwd);
    const location = { file: join(cwd, 'src/wait.mjs'), line: 4, column: 44 };
    assert.deepEqual([findings.map((each) => each.location), gaps], [[location], []]);
  });

  it('has it there too when Node has mapped the frames', async () => {
    const cwd = await bundled('owner.cjs', 'source-map');
    const command = ['node', '--enable-source-maps', 'dist/main.js'];
    // Node gives the column at which the map's segment starts.
    assertFoundInSource(await watchCommand(command, cwd), 'owner.cjs', 19);
  });

  it('has a gap when it runs away from its sources', async () => {
    const cwd = await bundled('owner.cjs', 'source-map');
    const elsewhere = scratch();
    renameSync(join(cwd, 'dist'), join(elsewhere, 'dist'));
    const { findings, gaps } = await watchCommand(['node', 'dist/main.js'], elsewhere);
    assert.equal(findings[0].location.file, join(elsewhere, 'dist/main.js'));
    assert.match(gaps[0].message, /The source of webpack:.*owner\.cjs was not found/);
  });
});

describe('a source map', () => {
  function compiled() {
    const cwd = workspace(SOURCES);
    const options = { entryPoints: ['owner.cjs'], outfile: 'out.cjs' };
    buildSync({ ...options, absWorkingDir: cwd, sourcemap: true });
    return cwd;
  }

  for (const [fault, spoil] of [
    ['missing', (map: string) => rmSync(map)],
    ['cut off', (map: string) => writeFileSync(map, readFileSync(map, 'utf8').slice(0, 99))],
  ] as const) {
    it(`is a gap when it is ${fault}, and the finding stays on the line that ran`, async () => {
      const cwd = compiled();
      spoil(join(cwd, 'out.cjs.map'));
      const { findings, gaps } = await watchCommand(['node', 'out.cjs'], cwd);
      assert.equal(findings[0].location.file, join(cwd, 'out.cjs'));
      assert.equal(gaps.length, 1);
      assert.match(gaps[0].message, /The source map of out\.cjs is missing, damaged/);
    });
  }

  it('is no gap when a dependency has left its own out', async () => {
    const cwd = workspace({ 'main.cjs': "require('feed')(new (require('node:events'))());" });
    mkdirSync(join(cwd, 'node_modules/feed'));
    writeFileSync(
      join(cwd, 'node_modules/feed/index.js'),
      "module.exports = (bus) => bus.on('a', () => {});\n//# sourceMappingURL=index.js.map",
    );
    const { gaps, totals } = await watchCommand(['node', 'main.cjs'], cwd);
    assert.deepEqual([gaps, totals.listened], [[], 1]);
  });
});
