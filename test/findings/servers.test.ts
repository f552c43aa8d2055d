import assert from 'node:assert/strict';
import { MadeUpRun } from './batches';

const ownerOf = (id: number, kind: string, endedAt?: number) => ({
  id,
  kind,
  name: 'The owner',
  disposal: endedAt === undefined ? undefined : { time: endedAt, method: '', site: 0 },
});

/** Each of `count` requests leaves a listener, and ends at 0 ms. */
function requests(count: number, { facts = {}, fields = (_id: number) => ({}) } = {}) {
  const run = new MadeUpRun('emitter');
  const bus = run.stream({ site: run.site(1, { topLevel: true }) });
  const site = run.site(5, { keeping: 'loose', ...facts });
  for (let id = 1; id <= count; id++)
    run.subscribe(bus, { site, owner: ownerOf(id, 'request', 0), ...fields(id) });
  return run;
}

/** One listener each 100 ms. */
function growth(count: number, { facts = {}, fields = (_id: number) => ({}) } = {}) {
  const run = new MadeUpRun('emitter');
  const bus = run.stream();
  const site = run.site(5, facts);
  for (let id = 1; id <= count; id++) run.at(id * 100).subscribe(bus, { site, ...fields(id) });
  return Object.assign(run, { bus });
}

describe('what a request leaves behind', () => {
  it('is proven by the second request, 450 ms after its end', () => {
    assert.deepEqual(requests(1).at(10_000).verdicts(), []);
    assert.deepEqual(requests(2).at(449).verdicts(), []);
    assert.deepEqual(requests(2).at(450).verdicts(), ['outlived-owner 5']);
  });

  it('needs no wait once the program has run out of work', () => {
    assert.deepEqual(requests(1).at(10).exit('drained').verdicts(), []);
    assert.deepEqual(requests(2).at(10).exit('drained').verdicts(), ['outlived-owner 5']);
  });

  const EXCUSES = {
    'the code keeps a way to release it': { facts: { keeping: 'stored' } },
    'it is made once for each key': { facts: { keeping: 'cached' } },
    'a package made it': { facts: { indirect: true } },
    'it ends by itself': { fields: () => ({ endsItself: true }) },
    'each has a topic of its own': { fields: (id) => ({ topic: `job ${id}` }) },
  };
  for (const [excuse, options] of Object.entries(EXCUSES)) {
    it(`is not proven where ${excuse}`, () =>
      assert.deepEqual(requests(5, options).at(10_000).verdicts(), []));
  }
});

describe('a pile in a server', () => {
  it('leaves out what open requests hold', () => {
    assert.deepEqual(
      growth(200, { fields: (id) => ({ owner: ownerOf(id, 'request') }) }).verdicts(),
      [],
    );
  });

  it('needs more moments than there are clients, where its owners are not known', () => {
    assert.deepEqual(growth(30).send({ connections: 30 }).verdicts(), []);
    assert.deepEqual(growth(30).send({ connections: 29 }).verdicts(), ['pile-up 5']);
  });

  it('needs 100 behind the test of a cache', () => {
    const facts = { keeping: 'cached' };
    assert.deepEqual(
      [growth(99, { facts }).verdicts(), growth(100, { facts }).verdicts()],
      [[], ['pile-up 5']],
    );
  });

  it('must be still growing where each has a topic of its own', () => {
    const run = growth(101, { fields: (id) => ({ topic: `topic ${id}` }) });
    assert.deepEqual(run.at(17_100).verdicts(), ['pile-up 5']);
    assert.deepEqual(run.at(17_101).verdicts(), []);
  });

  it('stands when its source is closed only in the last 450 ms', () => {
    const closedFor = (ms: number) => {
      const run = growth(30);
      run.changeStream(run.bus, { closed: true });
      return run
        .at(3000 + ms)
        .exit('drained')
        .verdicts();
    };
    assert.deepEqual([closedFor(449), closedFor(450)], [['pile-up 5'], []]);
  });
});

describe('a program that runs out of work just after its teardowns', () => {
  it('has a leak where two owners have left one on a source, and not where one has', () => {
    const fields = (id: number) => ({ owner: ownerOf(id, 'disposable', 0) });
    assert.deepEqual(requests(1, { fields }).exit('drained').verdicts(), []);
    assert.deepEqual(requests(2, { fields }).exit('exited').verdicts(), []);
    assert.deepEqual(requests(2, { fields }).exit('drained').verdicts(), ['outlived-owner 5']);
  });
});

describe('an operator that has finished and holds its source', () => {
  it('is a finding after 450 ms, and stays one when its subscription ends', () => {
    const endedAfter = (ms: number) => {
      const run = new MadeUpRun('rxjs');
      const stuck = { name: 'find', site: 0, why: 'finished' as const };
      const id = run.subscribe(run.stream(), { site: run.site(5), stuck });
      return run.at(ms).end(id).at(5000).verdicts();
    };
    assert.deepEqual([endedAfter(449), endedAfter(450)], [[], ['orphaned-source 5']]);
  });
});
