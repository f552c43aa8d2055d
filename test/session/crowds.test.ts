import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { replay } from '../../src/recording/replay';
import { Session } from '../../src/session/session';
import { streamscope } from '../support/cli';
import { workspace } from '../support/workspace';

async function record(source: string) {
  const cwd = workspace({
    'main.mjs': `import { StreamController } from 'streamscope';\n${source}`,
  });
  await streamscope(['run', '--record', 'run.streamscope', '--', 'node', 'main.mjs'], { cwd });
  const file = join(cwd, 'run.streamscope');
  const session = new Session();
  await replay(session, file, { roots: [], withMoments: false });
  return {
    view: session.snapshot().programs[0],
    events: readFileSync(file, 'utf8')
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line)),
  };
}

describe('a crowd', () => {
  it('of labels has twenty nodes and one for the rest, which count every subscription', async () => {
    const { view } = await record(
      'globalThis.all = Array.from({ length: 50 }, (_, id) => new StreamController({ label: `user ${id}` }).stream.listen(null));',
    );
    const sources = view.nodes.filter(({ role }) => role === 'source');
    assert.deepEqual(
      sources.map(({ title, live }) => [title, live]),
      [...Array.from({ length: 20 }, (_, id) => [`user ${id}`, 1]), ['other labels', 30]],
    );
  });

  it('of subscriptions is counted at once, and listed at a bounded rate', async () => {
    const { view, events } = await record(`const bus = StreamController.broadcast();
      for (let i = 0; i < 80_000; i++) bus.stream.listen(null);
      setTimeout(() => bus.hasListener, 300);`);
    assert.ok(events.some(({ tallies = [] }) => tallies.some(({ unlisted }) => unlisted > 0)));
    assert.deepEqual([view.totals.listened, view.totals.live], [80_000, 80_000]);
  });
});
