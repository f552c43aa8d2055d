import assert from 'node:assert/strict';
import { MadeUpRun } from './batches';

function fail(run: MadeUpRun, site: number, message: string, api = 'streamscope') {
  const chain = [{ type: 'Error', message, stack: [] }];
  return run.send({ errors: [{ time: run.time, api, site, chain, stages: [] }] });
}

describe('an uncaught error', () => {
  it('is proven by one, and is worded by the traits of its API', () => {
    const run = new MadeUpRun();
    fail(run, run.site(5), 'Lost');
    fail(run, run.site(6), 'Lost', 'emitter');
    const [passed, emitted] = run.findings();
    assert.equal(passed.certainty, 'proven');
    assert.match(passed.summary, /^Error: Lost\. It reached this subscription/);
    assert.match(emitted.summary, /emitted with no 'error' listener/);
  });

  it('is counted, and hides no other line, past the 200 different ones that are kept', () => {
    const run = new MadeUpRun();
    const busy = run.site(5);
    for (let index = 0; index < 500; index++) fail(run, busy, `Row ${index}`);
    fail(run, run.site(6), 'Rare');
    const counts = run.findings().map(({ location, count }) => [location.line, count]);
    assert.deepEqual(counts.flat(), [5, 500, 6, 1]);
    assert.equal(run.program.errors.size, 201);
  });

  it('is a gap when neither its line nor its throw is known', () => {
    const run = fail(new MadeUpRun(), 0, 'Lost');
    assert.deepEqual(run.verdicts(), []);
    assert.match(run.gaps()[0].message, /^A possible uncaught-error: Error: Lost/);
  });
});
