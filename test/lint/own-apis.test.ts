import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { execute, streamscope } from '../support/cli';
import { workspace } from '../support/workspace';

/** Made-up APIs, one for each way to release. */
const RADIO = `const tuned = new Set();
const keep = (handler) => tuned.add(handler) && handler;
export const radio = {
  tune: (topic, handler) => void keep(handler),
  mute: (topic, handler) => tuned.delete(handler),
  follow: (handler) => ({ quit: () => tuned.delete(handler), handler: keep(handler) }),
  hear: (handler) => keep(handler) && (() => tuned.delete(handler)),
  book: (handler) => keep(handler),
  refund: (ticket) => tuned.delete(ticket),
  count: () => tuned.size,
};
`;

const CONFIG = `{
  // Comments and trailing commas are taken, as in VS Code's own settings.
  "apis": [
    { "name": "tuning", "acquire": "radio.tune(topic, handler)", "release": "radio.mute(topic, handler)" },
    { "name": "following", "acquire": "radio.follow(handler)", "release": "handle.quit()" },
    { "name": "hearing", "acquire": "radio.hear(handler)", "release": "handle()" },
    { "name": "booking", "acquire": "radio.book(handler)", "release": "radio.refund(handle)", "noun": "booking" },
  ],
  "lifetimes": [{ "name": "show", "teardown": "signOff" }],
}`;

const PROGRAM = `import { radio } from './radio.mjs';
class Show {
  constructor() {
    radio.tune('news', () => this);
    radio.follow(() => this);
    radio.hear(() => this);
    radio.book(() => this);
  }
  signOff() {}
}
new Show().signOff();
console.log(radio.count());
`;

async function findingsIn(cwd: string, ...flags: string[]) {
  const { stdout } = await streamscope(['lint', '--format', 'json', ...flags, 'main.mjs'], { cwd });
  return JSON.parse(stdout).findings;
}

describe('an API that only the configuration describes', () => {
  const files = { 'radio.mjs': RADIO, 'main.mjs': PROGRAM };

  it('is unknown without it', async () => {
    assert.deepEqual(await findingsIn(workspace(files)), []);
  });

  it('has its leaks found, told in its own words, and fixed', async () => {
    const cwd = workspace({ ...files, 'streamscope.config.json': CONFIG });
    const findings = await findingsIn(cwd);
    assert.deepEqual(
      findings.map(({ location }) => location.line),
      [4, 5, 6, 7],
    );
    assert.match(findings[3].message, /This booking is dropped.*call refund\(\) in signOff\(\)/);

    const printed = async () => (await execute([process.execPath, 'main.mjs'], { cwd })).stdout;
    assert.equal(await printed(), '4\n');
    assert.deepEqual(
      await findingsIn(cwd, '--fix'),
      [],
      readFileSync(join(cwd, 'main.mjs'), 'utf8'),
    );
    assert.equal(await printed(), '0\n');
  });
});
