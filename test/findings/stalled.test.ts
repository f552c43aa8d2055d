import assert from 'node:assert/strict';
import type { SubscriptionRecord } from '../../instrumentation/protocol/telemetry';
import type { Use } from '../../src/model/events';
import { MadeUpRun } from './batches';

const FOUND = ['stalled 5'];

/** A subscription whose call, pause or cancel is on line 5. */
function waiting(fields: Partial<SubscriptionRecord>, use: Use = 'awaited', time = 0) {
  const run = new MadeUpRun().at(time);
  const site = run.site(5, { use });
  const stream = run.stream({ site: run.site(1) });
  const id = run.subscribe(stream, { site, stateSite: site, method: 'toList', ...fields });
  return { run, id };
}

describe('a stall', () => {
  it('is proven when the program has run out of work, and never by a long wait', () => {
    const wait = () => waiting({ waits: 'done' }).run.at(3_600_000);
    assert.deepEqual(wait().verdicts(), []);
    assert.deepEqual(wait().exit('exited').verdicts(), []);
    assert.equal(wait().exit('drained').findings()[0].certainty, 'proven');
  });

  it('is proven when the wait is garbage', () => {
    const { run, id } = waiting({ waits: 'done' });
    assert.deepEqual(run.end(id, 'collected').verdicts(), FOUND);
  });

  it('needs someone who waits', () => {
    const usesFound = (fields: Partial<SubscriptionRecord>) =>
      (['awaited', 'kept', 'dropped'] as const).filter(
        (use) => waiting(fields, use).run.exit('drained').verdicts().length > 0,
      );
    assert.deepEqual(usesFound({ waits: 'done' }), ['awaited', 'kept']);
    assert.deepEqual(usesFound({ waits: 'event' }), ['awaited']);
    assert.deepEqual(usesFound({ waits: 'done', method: 'for await' }), ['awaited']);
  });

  it('is three waits on one source that each lost a race, one after another', () => {
    const lostAt = (times: number[]) => {
      const run = new MadeUpRun();
      const replies = run.stream();
      const site = run.site(5, { use: 'raced' });
      for (const time of times) run.at(time).subscribe(replies, { site, waits: 'event' });
      assert.deepEqual(run.verdicts(), []);
      return run.exit('drained').verdicts();
    };
    assert.deepEqual(lostAt([0, 50, 100]), FOUND);
    assert.deepEqual([lostAt([0, 100]), lostAt([0, 50, 99])], [[], []]);
  });

  it('is likely when a cancel has taken 10 s', () => {
    const { run } = waiting({ state: 'cancelling' });
    assert.deepEqual(run.at(9999).verdicts(), []);
    assert.deepEqual(run.at(10_000).verdicts(), FOUND);
    assert.equal(run.findings()[0].certainty, 'likely');
  });

  it('is likely when a pause held events back for the last half of a run, and 450 ms', () => {
    const buffers = [{ name: 'rows', site: 1, depth: 1, reason: 'paused' as const }];
    const paused = (from: number, to: number, fields = { buffers }) => {
      const { run } = waiting({ state: 'paused', ...fields }, 'dropped', from);
      return run.at(to).exit('exited').verdicts();
    };
    assert.deepEqual([paused(1000, 2000), paused(1001, 2000)], [FOUND, []]);
    assert.deepEqual([paused(0, 450), paused(0, 449)], [FOUND, []]);
    assert.deepEqual(paused(0, 2000, { buffers: [] }), []);
  });

  it('is an awaited close that nobody hears', () => {
    const closed = (use: Use) => {
      const run = new MadeUpRun();
      run.stream({ closeSite: run.site(5, { use }) });
      return run.exit('drained').verdicts();
    };
    assert.deepEqual([closed('awaited'), closed('kept')], [FOUND, []]);
  });

  it('is a gap when its source cannot be read, or its line is a guess', () => {
    for (const [{ run }, message] of [
      [waiting({ waits: 'done' }, 'unknown'), /its source could not be read/],
      [waiting({ waits: 'done', guessed: true }), /this line is a guess/],
    ] as const) {
      assert.deepEqual(run.exit('drained').verdicts(), []);
      assert.match(run.gaps()[0].message, message);
      assert.equal(run.gaps()[0].location.line, 5);
    }
  });
});
