import assert from 'node:assert/strict';
import { utimesSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { Restarts } from '../../src/session/restarts';
import { Session } from '../../src/session/session';
import { MadeUpRun } from '../findings/batches';
import { workspace } from '../support/workspace';

const SHELL = 1;

describe('a new run in the editor', () => {
  let session;
  let lastProgram;
  beforeEach(() => {
    session = new Session();
    session.restarts = new Restarts();
    lastProgram = 0;
  });

  /** Starts a program whose pid is 100 more than its id. With `line`, it has a finding there. */
  function start(name: string, { line = 0, ...info } = {}) {
    const program = ++lastProgram;
    const usual = { runtime: 'node', name, pid: 100 + program, parent: SHELL };
    session.apply({ type: 'start', program, info: { ...usual, ...info } });
    const run = new MadeUpRun();
    const chain = [{ type: 'Error', message: 'no', stack: [] }];
    if (line) run.send({ errors: [{ time: 0, api: '', site: run.site(line), chain, stages: [] }] });
    for (const event of run.events.slice(1)) session.apply({ ...event, program });
    return program;
  }
  const end = (program: number) => session.apply({ type: 'end', program });
  function shown() {
    const { programs, findings, cleared } = session.snapshot();
    const linesOf = (some) => some.map(({ location }) => location.line);
    return { ids: programs.map(({ id }) => id), found: linesOf(findings), gone: linesOf(cleared) };
  }
  /** An edit must fall between two starts, by the wall clock. */
  async function edit(change: () => void) {
    await sleep(5);
    change();
    await sleep(5);
  }

  it('replaces the last, with its children and workers, and lists what is cleared', () => {
    const family = [
      start('main.js', { line: 3 }),
      start('child.js', { parent: 101, line: 4 }),
      start('main.js (worker 1)', { pid: 101 }),
      start('other.js', { line: 9 }),
    ];
    family.forEach(end);
    start('main.js');
    assert.deepEqual(shown(), { ids: [4, 5], found: [9], gone: [3, 4] });
    assert.equal(session.isShown({ type: 'end', program: 1 }), false);
  });

  it('does not call a finding cleared that has come again', () => {
    end(start('main.js', { line: 3 }));
    start('main.js', { line: 3 });
    assert.deepEqual(shown(), { ids: [2], found: [3], gone: [] });
  });

  it('keeps a copy that still runs, and the earlier workers of a pool', () => {
    start('pool.js');
    start('pool.js');
    end(start('job.js', { parent: 101, line: 3 }));
    start('job.js', { parent: 101 });
    assert.deepEqual(shown(), { ids: [1, 2, 3, 4], found: [3], gone: [] });
  });

  it("replaces a watcher's child after an edit that was made outside the editor", async () => {
    const entry = join(workspace({ 'main.js': '' }), 'main.js');
    start('nodemon.js');
    end(start('main.js', { parent: 101, entry, line: 3 }));
    await edit(() => utimesSync(entry, new Date(), new Date()));
    start('main.js', { parent: 101, entry });
    assert.deepEqual(shown(), { ids: [1, 3], found: [], gone: [3] });
  });

  it('replaces a run that ends only after the next has begun', async () => {
    const first = start('main.js', { line: 3 });
    await edit(() => session.restarts.noteSave());
    start('main.js');
    end(first);
    assert.deepEqual(shown(), { ids: [2], found: [], gone: [3] });
  });

  it('is one more run for the command, which must report them all', () => {
    session.restarts = undefined;
    end(start('main.js', { line: 3 }));
    start('main.js');
    assert.deepEqual(shown(), { ids: [1, 2], found: [3], gone: [] });
  });
});
