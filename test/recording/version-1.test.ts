// Each recording here was made by the release that wrote version 1, and has that run's report beside
// it. Only the folder in their paths was replaced.
import assert from 'node:assert/strict';
import { readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { replay } from '../../src/recording/replay';
import { jsonReport } from '../../src/report/json';
import { Session } from '../../src/session/session';
import { streamscope } from '../support/cli';
import { ROOT, workspace } from '../support/workspace';

const SAMPLES = join(ROOT, 'test/recordings');
const RUNS = join(SAMPLES, 'version-1');

describe('version 1', () => {
  for (const name of readdirSync(RUNS).filter((each) => each.endsWith('.streamscope'))) {
    it(`${name} opens whole, with the report that it gave then`, async () => {
      const session = new Session();
      await replay(session, join(RUNS, name), { roots: [], withMoments: false });
      const results = { findings: session.findings(), gaps: session.gaps(), scope: '' };
      const now = JSON.parse(jsonReport({ ...results, totals: session.totals() }));
      const then = JSON.parse(
        readFileSync(join(RUNS, name.replace('streamscope', 'json')), 'utf8'),
      );
      const essence = ({ kind, message, location, related, count }) => [
        [kind, location, count],
        [message, related],
      ];
      assert.equal(then.findings.length, 1);
      assert.deepEqual(now.findings.map(essence), then.findings.map(essence));
      assert.deepEqual([now.totals, now.gaps], [then.totals, []]);
    });
  }

  it('has baselines that accept the same finding in a recording of either version', async () => {
    const baseline = readFileSync(join(SAMPLES, 'version-1.baseline.json'), 'utf8');
    const cwd = workspace({ 'src/ticker.mjs': '', 'leaks.json': baseline });
    for (const name of ['version-1.streamscope', 'version-2.streamscope']) {
      const report = (...args: string[]) =>
        streamscope(['report', ...args, join(SAMPLES, name)], { cwd });
      const outcomes = await Promise.all([report(), report('--baseline', 'leaks.json')]);
      assert.deepEqual(
        outcomes.map(({ code }) => code),
        [1, 0],
      );
    }
  });
});
