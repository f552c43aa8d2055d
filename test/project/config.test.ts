import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { contributes } from '../../package.json';
import { jsonSchema, SCHEMA_FILE } from '../../scripts/config-schema';
import { Configs } from '../../src/project/config';
import { Projects } from '../../src/project/projects';
import { parseSettings } from '../../src/project/settings';
import { ROOT, workspace } from '../support/workspace';

describe('streamscope.config.json', () => {
  it("has a JSON schema that the editor is given, and that 'npm run schema' keeps up to date", () => {
    assert.equal(join(ROOT, contributes.jsonValidation[0].url), SCHEMA_FILE);
    assert.deepEqual(
      JSON.parse(readFileSync(SCHEMA_FILE, 'utf8')),
      JSON.parse(JSON.stringify(jsonSchema())),
    );
  });

  it("is read with a byte-order mark, comments, trailing commas and 'warn'", () => {
    const text = '\uFEFF{\r\n// Why.\r\n"rules": { "second-listen": "warn", },\r\n}';
    const { levels } = new Configs().forFolder(workspace({ 'streamscope.config.json': text }));
    assert.deepEqual(levels, { 'second-listen': 'warning' });
  });

  it('is taken as each example in the docs writes it', () => {
    const page = readFileSync(join(ROOT, 'docs/configuration.md'), 'utf8');
    const examples = [...page.matchAll(/```jsonc?\n([^]*?)```/g)];
    assert.ok(examples.length >= 3);
    for (const [, text] of examples) parseSettings('/c.json', text);
  });

  const api = (fields: string) => `"apis": [\n{ "name": "a", ${fields} }]`;
  const mistakes: [string, RegExp][] = [
    ['"rules": {\n"second-listen": "loud" }', /:2:1: .*It must be 'off', 'warning' or 'error'/],
    ['"rules": {},\n"ignored": []', /:2:1: .*The known keys are rules, hints, ignore/],
    ['"rules": {}\n"ignore": []', /:2:1: This is not JSON: comma expected/],
    [api('"acquire": "join", "release": "handle()"'), /:2:\d+: .*Write it as a call/],
    [api('"acquire": "a.join(handler)"'), /:2:1: 'apis\.0\.release' .*It is missing/],
    [api('"acquire": "a.join()", "release": "a.leave(handler)"'), /must name a 'handler'/],
    ['"lifetimes": [\n{ "name": "a" }]', /:2:1: .*either 'teardown' or 'callbackOf'/],
  ];
  for (const [text, message] of mistakes) {
    it(`has a mistake told on its line: ${text.replace('\n', ' ')}`, () => {
      assert.throws(() => parseSettings('/c.json', `{${text}}`), message);
    });
  }
});

describe('a project', () => {
  it("knows a package's version from the nearest manifest that names it", () => {
    const root = workspace({
      'package.json': '{ "dependencies": { "a": "~15.2.0", "b": "^3" } }',
      'lib/package.json': '{ "peerDependencies": { "b": "^2 || ^3" } }',
      'lib/src/package.json': 'broken',
    });
    const { versionOf } = new Projects().for(join(root, 'lib/src/a.ts'));
    assert.deepEqual(['a', 'b', 'c'].map(versionOf), [15, 2, undefined]);
  });
});
