import assert from 'node:assert/strict';
import type { BufferReading } from '../../instrumentation/protocol/telemetry';
import { MadeUpRun } from './batches';

const FOUND = ['buffer-growth 7'];

/** Reads the buffer made on line 1, and filled on line 7, at even steps over `span`. */
function fill(depths: number[], span = 600, fields: Partial<BufferReading> = {}) {
  const run = new MadeUpRun();
  const site = run.site(1, { variable: 'jobs' });
  const fillSite = run.site(7);
  const stream = run.stream({ site });
  const read = (depth: number) => {
    const buffer = { name: 'jobs', site, fillSite, depth, reason: 'slow-consumer' as const };
    return run.changeStream(stream, { buffer: { ...buffer, ...fields } });
  };
  depths.forEach((depth, index) => {
    run.at((span * index) / (depths.length - 1));
    read(depth);
  });
  return { run, stream, read };
}

const verdictsOf = (...args: Parameters<typeof fill>) => fill(...args).run.verdicts();
const RISING = [20, 40, 60, 80, 100];

describe('buffer growth', () => {
  it('takes 100 events', () => {
    assert.deepEqual(verdictsOf(RISING), FOUND);
    assert.deepEqual(verdictsOf([20, 40, 60, 80, 99]), []);
  });

  it('takes 256 KiB where bytes are counted', () => {
    const upTo = (depth: number) => verdictsOf([20, 40, 60, 80, depth], 600, { unit: 'bytes' });
    assert.deepEqual(upTo(262_144), FOUND);
    assert.deepEqual(upTo(262_143), []);
  });

  it('takes four new peaks', () => {
    assert.deepEqual(verdictsOf([20, 40, 40, 80, 100]), []);
  });

  it('takes 600 ms', () => {
    assert.deepEqual(verdictsOf(RISING, 599), []);
  });

  it('takes half as much again as it began with', () => {
    assert.deepEqual(verdictsOf([100, 110, 120, 130, 150]), FOUND);
    assert.deepEqual(verdictsOf([100, 110, 120, 130, 149]), []);
  });

  it('ends when the buffer falls below 90% of its peak', () => {
    const { read } = fill([20, 40, 60, 80, 1000]);
    assert.deepEqual(read(900).verdicts(), FOUND);
    assert.deepEqual(read(899).verdicts(), []);
  });

  it('is counted anew once the buffer has fallen to half', () => {
    assert.deepEqual(verdictsOf([20, 40, 60, 80, 1000, 501, 1001]), FOUND);
    assert.deepEqual(verdictsOf([20, 40, 60, 80, 1000, 500, 1001]), []);
  });

  it('is a start-up after a rest, unless it took 5 s', () => {
    assert.deepEqual(fill(RISING, 1000).run.at(1700).verdicts(), FOUND);
    assert.deepEqual(fill(RISING, 1000).run.at(1701).verdicts(), []);
    assert.deepEqual(fill(RISING, 5000).run.at(60_000).verdicts(), FOUND);
  });

  it('is not of a buffer with a bound, nor of a replay that has closed', () => {
    assert.deepEqual(verdictsOf(RISING, 600, { limit: 1000 }), []);
    assert.deepEqual(verdictsOf(RISING, 600, { isBounded: true }), []);
    const { run, stream } = fill(RISING, 600, { reason: 'replay' });
    assert.deepEqual(run.verdicts(), ['buffer-growth 1']);
    assert.deepEqual(run.changeStream(stream, { closed: true }).verdicts(), []);
  });

  it('is only likely, and a gap when no line is known', () => {
    assert.equal(fill(RISING).run.findings()[0].certainty, 'likely');
    const { run } = fill(RISING, 600, { site: 0, fillSite: undefined });
    assert.deepEqual(run.verdicts(), []);
    assert.match(
      run.gaps()[0].message,
      /^A possible buffer-growth: 100 events are waiting in 'jobs'/,
    );
  });
});
