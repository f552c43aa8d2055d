import assert from 'node:assert/strict';
import { linkSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { replay } from '../../src/recording/replay';
import { Spool } from '../../src/recording/spool';
import { Session } from '../../src/session/session';
import { MadeUpRun } from '../findings/batches';
import { scratch } from '../support/workspace';

describe('a run that is saved after the fact', () => {
  it('keeps its findings and gaps, and never writes into the recording that it replaces', async () => {
    const run = new MadeUpRun();
    run.subscribe(run.stream(), { site: run.site(5, { use: 'awaited' }), waits: 'done' });
    const live = new Session();
    const spool = new Spool(live);
    for (const event of run.exit('drained').events) live.apply(event);
    live.addGap('A child was not watched.');

    const folder = scratch();
    const file = join(folder, 'run.streamscope');
    writeFileSync(file, 'older');
    linkSync(file, join(folder, 'link'));
    await spool.save(file, '/app', false);
    spool.clear();

    const saved = new Session();
    await replay(saved, file, { roots: [], withMoments: false });
    assert.deepEqual([saved.findings().length, saved.gaps().length], [1, 1]);
    assert.deepEqual([saved.findings(), saved.gaps()], [live.findings(), live.gaps()]);
    assert.equal(readFileSync(join(folder, 'link'), 'utf8'), 'older');
  });
});
