import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Origins } from '../../src/targets/page/origins';
import { ProjectFiles } from '../../src/targets/page/project-files';
import { ScriptMaps } from '../../src/targets/page/script-maps';
import { serveFolder } from '../support/pages';
import { scratch } from '../support/workspace';

describe("the source maps of a page's scripts", () => {
  let folder: string;
  let server: Awaited<ReturnType<typeof serveFolder>>;
  let maps: ScriptMaps;

  beforeEach(async () => {
    folder = scratch();
    server = await serveFolder(folder);
    maps = new ScriptMaps(new ProjectFiles(folder), new Origins());
  });
  afterEach(() => server.stop());

  function build(name: string, source: string): void {
    const map = { version: 3, sources: ['a.ts'], sourcesContent: [source], mappings: 'AAAA' };
    writeFileSync(join(folder, `${name}.map`), JSON.stringify(map));
  }
  const serve = (name: string) => maps.loadAndKeep(`${name}.map`, server.url + name);
  const trace = (name: string) => maps.take(`${name}.map`, server.url + name);

  it('are fetched once for marking and tracing', async () => {
    build('a.js', 'first');
    assert.equal(await serve('a.js'), await trace('a.js'));
    assert.deepEqual(server.requests, ['GET /a.js.map']);
  });

  it('follow a script that is built again', async () => {
    build('a.js', 'first');
    await serve('a.js');
    build('a.js', 'second');
    await serve('a.js');
    assert.deepEqual((await trace('a.js')).sourcesContent, ['second']);
  });

  it('are dropped oldest first when they are large, and fetched again if needed', async () => {
    for (const name of ['a.js', 'b.js']) {
      build(name, 'x'.repeat(9 * 1024 * 1024));
      await serve(name);
    }
    await trace('b.js');
    await trace('a.js');
    assert.deepEqual(server.requests, ['GET /a.js.map', 'GET /b.js.map', 'GET /a.js.map']);
  });
});
