import assert from 'node:assert/strict';
import { join } from 'node:path';
import { SiteResolver } from '../../src/resolve/site-resolver';
import { workspace } from '../support/workspace';

/** Resolves a call from the user's file into a package, as a bundle's stack has it. */
function callInto(name: string, project = 'app') {
  const files = [`${project}/node_modules/${name}/index.js`, `${project}/main.js`];
  const root = workspace(Object.fromEntries(files.map((file) => [file, 'start();\n'])));
  const frames = files.map((file): [string, number, number] => [join(root, file), 1, 1]);
  const batch = { type: 'batch' as const, time: 0, sites: [{ id: 1, frames }] };
  const [{ indirect, dependency }] = new SiteResolver().resolve(batch, 1).sites;
  return [indirect, dependency?.name];
}

describe('a call into a package', () => {
  it("is the user's own where the package is watched from within, or only wraps", () => {
    for (const name of ['rxjs', 'rxjs6', 'zone.js', 'streamscope'])
      assert.deepEqual(callInto(name), [undefined, undefined], name);
  });

  it("is the package's otherwise, whatever the project's folder is called", () => {
    for (const project of ['app', 'rxjs-demo', 'streamscope'])
      assert.deepEqual(callInto('poller', project), [true, 'poller'], project);
  });
});
