import assert from 'node:assert/strict';
import { AnyMap } from '@jridgewell/trace-mapping';
import { buildSync } from 'esbuild';
import { dependencyAt } from '../../instrumentation/protocol/page';
import { layoutOf } from '../../src/targets/page/bundle-layout';
import { lineOf } from '../support/cli';
import { workspace } from '../support/workspace';

function bundle(main: string, minify = false) {
  const absWorkingDir = workspace({ 'main.js': main });
  const options = { absWorkingDir, minify, outfile: 'out.js', bundle: true, write: false };
  const [map, code] = buildSync({
    ...options,
    entryPoints: ['main.js'],
    sourcemap: true,
  }).outputFiles;
  return { code: code.text, layout: layoutOf(new AnyMap(map.text)) };
}

describe('the layout of a bundle', () => {
  const MAIN = "import { interval } from 'rxjs';\ninterval(5).subscribe(() => 'mine');\n";

  it("parts a dependency's lines from the user's", () => {
    const { code, layout } = bundle(MAIN);
    assert.match(dependencyAt(layout, lineOf(code, 'function interval(')), /node_modules\/rxjs\/$/);
    assert.equal(dependencyAt(layout, lineOf(code, '"mine"')), '');
  });

  it('leaves a minified line of both to the user', () => {
    const { code, layout } = bundle(MAIN, true);
    assert.equal(dependencyAt(layout, lineOf(code, '"mine"')), '');
  });

  it('gives each line to the last stretch that has begun', () => {
    const layout = [2, 3, 5, 6, 8].map((fromLine) => ({ fromLine, folder: `${fromLine}` }));
    const folders = [1, 2, 3, 4, 5, 6, 7, 8, 9].map((line) => dependencyAt(layout, line));
    assert.deepEqual(folders, ['', '2', '3', '3', '5', '6', '6', '8', '8']);
  });

  it('is empty where there is no dependency', () => {
    assert.deepEqual(bundle('console.log(1);').layout, []);
  });
});
