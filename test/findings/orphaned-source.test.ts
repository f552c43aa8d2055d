import assert from 'node:assert/strict';
import type { StreamRecord } from '../../instrumentation/protocol/telemetry';
import { MadeUpRun } from './batches';

type How = StreamRecord['abandoned']['how'];

/** A stream of line 1, whose consumers leave now. Line 3 keeps it. */
function abandon(run: MadeUpRun, how: How, fields: Partial<StreamRecord> = {}) {
  return run.stream({ site: run.site(1), abandoned: { how, site: run.site(3) }, ...fields });
}

function keep(run: MadeUpRun, source: number) {
  run.subscribe(source, { feeds: abandon(run, 'kept') });
  return run;
}

describe('an orphaned source', () => {
  it('is given 450 ms to stop', () => {
    const run = new MadeUpRun();
    keep(run, run.stream({ timer: true }));
    assert.deepEqual(run.at(449).verdicts(), []);
    assert.deepEqual(run.at(450).verdicts(), ['orphaned-source 3']);
    assert.equal(run.findings()[0].certainty, 'proven');
  });

  it('is given no time once it is garbage, or the program has run out of work', () => {
    const collected = new MadeUpRun();
    collected.collect(abandon(collected, 'unread', { resource: true }));
    assert.deepEqual(collected.verdicts(), ['orphaned-source 3']);
    const drained = new MadeUpRun();
    abandon(drained, 'unpiped', { resource: true });
    assert.deepEqual(drained.verdicts(), []);
    assert.deepEqual(drained.exit('drained').verdicts(), ['orphaned-source 3']);
  });

  function wasting(events: number, time: number) {
    const run = new MadeUpRun();
    const stream = abandon(run, 'still-added');
    return run.at(time).changeStream(stream, { events });
  }

  it('takes three events that nobody hears', () => {
    assert.deepEqual(wasting(3, 600).verdicts(), ['orphaned-source 1']);
    assert.deepEqual(wasting(2, 600).verdicts(), []);
  });

  it('has stopped after four of its usual pauses, and no sooner than 450 ms', () => {
    assert.equal(wasting(3, 600).at(1400).verdicts().length, 1);
    assert.equal(wasting(3, 600).at(1401).verdicts().length, 0);
    assert.equal(wasting(600, 600).at(1050).verdicts().length, 1);
    assert.equal(wasting(600, 600).at(1051).verdicts().length, 0);
  });

  it('is a cache where a multicast source runs anyway, until there are ten copies', () => {
    const run = new MadeUpRun('rxjs');
    const feed = run.stream({ type: 'PriceFeed', multicast: true });
    for (let copy = 0; copy < 9; copy++) keep(run, feed);
    assert.deepEqual(run.at(450).verdicts(), []);
    assert.deepEqual(keep(run, feed).at(900).verdicts(), ['orphaned-source 3']);
    assert.equal(run.findings()[0].certainty, 'likely');
  });

  it('takes four moments where streams are opened and not read', () => {
    const openedAt = (moments: number) => {
      const run = new MadeUpRun();
      for (let index = 0; index < 10; index++) {
        abandon(run.at(Math.min(index, moments - 1) * 100), 'unread');
      }
      return run.at(1000).verdicts();
    };
    assert.deepEqual(openedAt(4), ['orphaned-source 3']);
    assert.deepEqual(openedAt(3), []);
  });

  it('is still found behind more garbage from another line than is kept', () => {
    const run = new MadeUpRun();
    for (let index = 0; index < 1100; index++) run.collect(abandon(run, 'unread'));
    const abandoned = { how: 'unread', site: run.site(9) } as const;
    run.collect(run.stream({ resource: true, abandoned }));
    assert.deepEqual(run.verdicts(), ['orphaned-source 9']);
  });
});
