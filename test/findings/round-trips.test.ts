import assert from 'node:assert/strict';
import { MadeUpRun } from './batches';

/** Makes one trip for each source, which leaves a subscription on it. Nothing stands for none. */
function afterTrips(sourcesOf: (run: MadeUpRun) => unknown[], names = ['a', 'a', 'a']) {
  const run = new MadeUpRun();
  const site = run.site(5);
  for (const [index, source] of sourcesOf(run).entries()) {
    const beganAt = index * 100;
    run.at(beganAt + 10);
    if (source) run.subscribe(source, { site });
    run.at(beganAt + 100).send({ trip: { name: names[index], beganAt, endedAt: beganAt + 100 } });
  }
  return run.verdicts();
}

const twice = (run: MadeUpRun) => Array(2).fill(run.stream());

describe('round trips', () => {
  it('prove a leak when each adds to one source', () => {
    assert.deepEqual(afterTrips(twice), ['pile-up 5']);
  });

  it('take what only some trips leave to be installed once', () => {
    assert.deepEqual(
      afterTrips((run) => [run.stream(), undefined]),
      [],
    );
    assert.deepEqual(
      afterTrips((run) => [...twice(run), undefined]),
      [],
    );
  });

  it('prove nothing by two different ways', () => {
    assert.deepEqual(afterTrips(twice, ['a', 'b']), []);
  });

  it('take a source that each trip makes anew to go with it, unless the runtime holds it', () => {
    const two = (fields) => (run: MadeUpRun) => [run.stream(fields), run.stream(fields)];
    assert.deepEqual(afterTrips(two({})), []);
    assert.deepEqual(afterTrips(two({ permanent: true })), ['pile-up 5']);
  });
});
