import assert from 'node:assert/strict';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { CLI, execute, streamscope } from '../support/cli';
import { ROOT, workspace } from '../support/workspace';

/** Every shard stalls on line 3, and the second on line 4 too. */
const TESTS = `import { StreamController } from 'streamscope';
const [rows, jobs] = [new StreamController(), new StreamController()];
(async () => { await rows.stream.toList(); })();
if (process.argv[2] === '--shard=2/2') (async () => { await jobs.stream.toList(); })();
`;

describe('a report of several recordings', () => {
  let cwd;
  const report = (...files: string[]) =>
    streamscope(['report', '--format', 'json', ...files], { cwd });
  const docs = readFileSync(join(ROOT, 'docs/ci.md'), 'utf8');
  const [record, merge] = [...docs.matchAll(/- run: npx streamscope (.*)/g)].map(
    ([, words]) => `"${process.execPath}" "${CLI}" ${words}`,
  );

  before(async () => {
    const manifest = JSON.stringify({ scripts: { test: 'node tests.mjs' } });
    cwd = workspace({ 'tests.mjs': TESTS, 'package.json': manifest });
    const env = { ...process.env, npm_config_update_notifier: 'false' };
    for (const shard of ['1', '2']) {
      await execute([record.replaceAll('${{ matrix.shard }}', shard)], { cwd, env, shell: true });
    }
  });

  it("gives one SARIF result for each line, by the commands of the docs' workflow", async () => {
    const { code } = await execute([merge], { cwd, shell: true });
    const { runs } = JSON.parse(readFileSync(join(cwd, 'leaks.sarif'), 'utf8'));
    const lines = runs[0].results.map(({ locations: [{ physicalLocation }] }) => [
      physicalLocation.artifactLocation.uri,
      physicalLocation.region.startLine,
    ]);
    assert.deepEqual([code, ...lines], [1, ['tests.mjs', 3], ['tests.mjs', 4]]);
  });

  it('adds up counts, takes a file once, and names the file that was cut off', async () => {
    const whole = readFileSync(join(cwd, 'shard-2.streamscope'), 'utf8');
    writeFileSync(join(cwd, 'cut'), whole.slice(0, whole.lastIndexOf('{')));
    const { stdout } = await report('shard-1.streamscope', './shard-1.streamscope', 'cut');
    const { findings, gaps } = JSON.parse(stdout);
    assert.deepEqual(
      findings.map(({ count }) => count),
      [2, 1],
    );
    assert.match(gaps.at(-1).message, /^In cut: This recording was cut off/);
  });

  it('prints nothing if one of them cannot be read', async () => {
    const { code, stdout, stderr } = await report('shard-1.streamscope', 'absent');
    assert.deepEqual([code, stdout], [2, '']);
    assert.match(stderr, /Cannot read 'absent'/);
  });
});
