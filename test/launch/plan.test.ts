import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import fc from 'fast-check';
import {
  agentOption,
  agentOptionIn,
  withAgent,
  withoutAgent,
} from '../../instrumentation/launch/node-options';
import { planFor } from '../../instrumentation/launch/plan';
import { workspace } from '../support/workspace';

const AGENT = agentOption('/some folder/streamscope-register.cjs');

describe("the agent's place in NODE_OPTIONS", () => {
  it("is first and single, and the user's options come back whole", () => {
    const folders = fc.string({ unit: fc.constantFrom('a', ' ', '"', '\\', '/', 'é') });
    const own = fc.subarray(['--require "a b.cjs"', '--require=c.cjs', '--inspect', '-r d']);
    const property = fc.property(folders, own, (folder, options) => {
      const text = options.join(' ');
      const other = agentOption(`${folder}/streamscope-register.cjs`);
      assert.equal(agentOptionIn(`${text} ${other}`), other);
      assert.equal(withoutAgent(withAgent(text, other)), text);
      assert.equal(withAgent(`${text} ${other}`, AGENT), `${AGENT} ${text}`.trim());
    });
    fc.assert(property, { seed: 11 });
  });

  it('is read by Node when its path has the backslashes and spaces of Windows, or quotes', () => {
    const name = 'C:\\Program Files\\new "x"\\streamscope-register.cjs';
    const file = join(workspace({ [name]: "console.log('loaded')" }), name);
    const env = { NODE_OPTIONS: agentOption(file) };
    assert.equal(String(execFileSync(process.execPath, ['-e', '0'], { env })), 'loaded\n');
  });
});

describe('the plan for a command', () => {
  const cwd = workspace({
    'app.env': 'NODE_OPTIONS=--no-warnings',
    'node.config.json': '{ "nodeOptions": { "title": "app" } }',
    'boxed.json': '{ "permission": { "allow-fs-read": "*" } }',
    'package.json': '{ "scripts": { "fine": "node a.js", "replaces": "NODE_OPTIONS=-x tool" } }',
    'bin/tool': '#!/usr/bin/env node\n',
    'bin/boxed': '#!/usr/bin/env -S node --permission\n',
    'bin/endless': '#!/bin/sh\nendless; endless; endless; endless; endless; endless\n',
  });
  const env = { PATH: `${cwd}/bin`, NODE_OPTIONS: AGENT, STREAMSCOPE_ADDRESS: 'address' };
  const planOf = (script: string) => planFor({ words: ['sh', '-c', script], cwd, env });

  const UNWATCHED: Record<string, string[]> = {
    'node a.js 2>&1 | tee log': [],
    'echo NODE_OPTIONS=x # NODE_OPTIONS=x node a.js': [],
    'echo "a; NODE_OPTIONS=x node a.js"': [],
    'NODE_OPTIONS="${NODE_OPTIONS:-} -x" tool': [],
    'NODE_OPTIONS=-x node -r streamscope/register a.js': [],
    'node a.js --permission': [],
    endless: [],
    "A=1 NODE_OPTIONS='-x -y' tool build && node b.js": ['tool build'],
    'node a.js; export NODE_OPTIONS=-x; rm -r out; tool': ['tool'],
    'unset NODE_OPTIONS\nnode \\\n a.js': ['node a.js'],
    'env -i /usr/bin/node a.js': ['node a.js'],
    "NODE_OPTIONS=-x bash -ec 'cd a && node b.js'": ['node b.js'],
    'set NODE_OPTIONS=-x && node.exe a.js': ['node a.js'],
    'tool && bun run a.ts': ['bun run a.ts'],
    boxed: ['boxed'],
    'timeout 9 /bin/node --permission a.js': ['timeout 9 /bin/node --permission a.js'],
    'timeout 9 node a.js --permission': [],
    'node --experimental-policy=p.json a.js': ['node --experimental-policy=p.json a.js'],
    'node --experimental-default-config-file a.js': [
      'node --experimental-default-config-file a.js',
    ],
    'node --experimental-config-file boxed.json': ['node --experimental-config-file boxed.json'],
    'node --experimental-config-file=package.json a.js': [],
    'node --run fine': [],
    'node --run replaces': ['tool'],
  };
  for (const [script, expected] of Object.entries(UNWATCHED)) {
    it(`has ${expected.length === 0 ? 'no gap' : 'a gap'} for ${JSON.stringify(script)}`, () => {
      const commands = planOf(script).gaps.map((gap) => /^'(.*)' was not watched/.exec(gap)[1]);
      assert.deepEqual(commands, expected);
    });
  }

  it("carries an env file's NODE_OPTIONS, unless a debugger would hide them anyway", () => {
    const command = { words: ['node', '--env-file=app.env', 'a.js'], cwd, env };
    assert.equal(planFor(command).nodeOptions, `${AGENT} --no-warnings`);
    assert.equal(planFor(command, { isDebugged: true }).nodeOptions, AGENT);
  });

  it('leaves NODE_OPTIONS as they are for any script that has no reason to change them', () => {
    const unit = fc.constantFrom(...'"\'\\;&|()<>#= \n', 'node', 'env', '-u', 'sh', '-c', 'tool');
    const property = fc.property(fc.string({ unit, maxLength: 40 }), (script) => {
      assert.equal(planOf(script).nodeOptions, AGENT);
    });
    fc.assert(property, { seed: 11, numRuns: 500 });
  });
});
