import assert from 'node:assert/strict';
import type { StreamRecord } from '../../instrumentation/protocol/telemetry';
import type { ResolvedSite } from '../../src/model/events';
import { MadeUpRun } from './batches';

const FOUND = ['outlived-owner 5'];

/** A subscription of line 5, whose owner is disposed at 1000 ms. */
function survive(run: MadeUpRun, stream: number, owner = 1) {
  const disposal = { time: 1000, method: 'dispose', site: run.site(9) };
  return run.at(1000).subscribe(stream, {
    site: run.site(5),
    events: 0,
    eventsAtDisposal: 0,
    owner: { id: owner, kind: 'disposable', name: 'View', disposal },
  });
}

function survivor(source: Partial<StreamRecord>, api?: string) {
  const run = new MadeUpRun(api);
  const stream = run.stream(source);
  return { run, stream, id: survive(run, stream) };
}

describe('a subscription that outlives its owner', () => {
  it('is given 450 ms to be released', () => {
    const { run } = survivor({ permanent: true });
    assert.deepEqual(run.at(1449).verdicts(), []);
    assert.deepEqual(run.at(1450).verdicts(), FOUND);
    assert.equal(run.findings()[0].certainty, 'proven');
  });

  it('is proven by an event more than 300 ms after the teardown', () => {
    const hearsAt = (time: number) => {
      const { run, id } = survivor({});
      return run.at(time).change(id, { events: 1 }).at(2000).verdicts();
    };
    assert.deepEqual([hearsAt(1301), hearsAt(1300)], [FOUND, []]);
  });

  it('is proven by a second owner on the same source', () => {
    const { run, stream } = survivor({});
    assert.deepEqual(run.at(2000).verdicts(), []);
    survive(run, stream, 2);
    assert.deepEqual(run.verdicts(), FOUND);
  });

  it('is an interval that still runs', () => {
    const { run } = survivor({ type: 'setInterval', timer: true }, 'interval');
    const [{ summary, advice }] = run.at(1450).findings();
    assert.match(summary, /this interval is still running/);
    assert.match(advice, /clearInterval/);
  });

  it('is a timer chain only once it has taken another step', () => {
    const { run, id } = survivor({ type: 'setTimeout', timer: true }, 'timer-chain');
    assert.deepEqual(run.at(2000).verdicts(), []);
    assert.deepEqual(run.change(id, { events: 2 }).verdicts(), FOUND);
  });
});

describe('a subscription whose line is unknown', () => {
  it('is a gap once it has heard an event after its owner ended', () => {
    const run = new MadeUpRun();
    const id = survive(run, run.stream({ site: run.site(1), permanent: true }));
    assert.deepEqual(run.change(id, { site: 0 }).at(2000).gaps(), []);
    run.change(id, { events: 1 });
    assert.deepEqual(run.verdicts(), []);
    assert.match(run.gaps()[0].message, /^A possible outlived-owner: View was disposed/);
  });
});

describe('a subscription that outlives its test', () => {
  /** The test begins at 500 ms, and is judged as it ends. */
  function verdictsOf(source: Partial<StreamRecord>, site: Partial<ResolvedSite> = {}) {
    const run = new MadeUpRun('emitter');
    const disposal = { time: 1000, method: '', site: 0 };
    run.at(1000).subscribe(run.stream(source), {
      site: run.site(5, site),
      owner: { id: 1, kind: 'test', name: 'The test', beganAt: 500, disposal },
    });
    return run.verdicts();
  }

  it('is a leak at once, if its source is older than the test', () => {
    assert.deepEqual([verdictsOf({ madeAt: 499 }), verdictsOf({ madeAt: 500 })], [FOUND, []]);
  });

  it('is a leak if its source is older than the watch, or the runtime holds it', () => {
    assert.deepEqual(verdictsOf({ madeAt: undefined }), FOUND);
    assert.deepEqual(verdictsOf({ madeAt: 600, timer: true }), FOUND);
  });

  it('is none if its source has closed, or if a dependency or a module made it', () => {
    assert.deepEqual(verdictsOf({ madeAt: 0, closed: true }), []);
    assert.deepEqual(verdictsOf({ madeAt: 0 }, { indirect: true }), []);
    assert.deepEqual(verdictsOf({ madeAt: 0 }, { topLevel: true }), []);
  });
});
