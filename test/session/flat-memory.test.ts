import assert from 'node:assert/strict';
import type { ResolvedBatch } from '../../src/model/events';
import { Session } from '../../src/session/session';

const INFO = { runtime: 'node', name: 'server.js' } as const;
const LINE = { site: 1, api: 'emitter', method: 'on' };
const REQUESTS_PER_BATCH = 10;

/** Counts the objects and the entries that can be reached, which no garbage collector disturbs. */
function sizeOf(root: object): number {
  const reached = new Set<object>([root]);
  let size = 0;
  for (const object of reached) {
    const isCollection = object instanceof Map || object instanceof Set;
    const values = isCollection ? [...object.keys(), ...object.values()] : Object.values(object);
    size += values.length;
    for (const value of values) {
      if (typeof value === 'object' && value !== null) reached.add(value);
    }
  }
  return size;
}

/** New requests, each with its own label, owner, buffer and error. Those of the last batch end. */
function batchOf(index: number): ResolvedBatch {
  const time = index * 100;
  const first = index * REQUESTS_PER_BATCH;
  const ids = Array.from({ length: REQUESTS_PER_BATCH }, (_, offset) => first + offset);
  const earlier = ids.map((id) => id - REQUESTS_PER_BATCH);
  const buffer = { name: 'out', site: 1, depth: index % 7, reason: 'slow-consumer' } as const;
  const ends = { cancelled: first, done: 0, errored: 0, collected: 0, longestLife: 100 };
  const chain = [{ type: 'Error', message: `Request ${first}`, stack: [] }];
  return {
    type: 'batch',
    program: 1,
    time,
    streams: [0, ...ids].map((id) => ({ ...LINE, id, type: 'Socket', label: `${id}`, buffer })),
    subscriptions: ids.map((id) => ({
      ...LINE,
      id,
      madeAt: time,
      state: 'active',
      topic: `reply ${id}`,
      waits: 'event',
      inputs: [{ stream: id, stages: [] }],
      owner: { id, kind: 'request', name: 'Request' },
    })),
    ended: earlier.map((id) => [id, id % 2 ? 'cancelled' : 'collected', time]),
    collected: earlier.filter((id) => id !== 0),
    tallies: [{ ...LINE, ...ends, listened: first + REQUESTS_PER_BATCH }],
    errors: [{ ...LINE, time, chain, stages: [] }],
    marbles: [[time, 0, 'on', 'value']],
  };
}

describe('the collector, under a busy server that forks workers', () => {
  it('holds no more after 36,000 requests than after 12,000', () => {
    const session = new Session();
    session.apply({ type: 'start', program: 1, info: INFO });
    const peakSize = (from: number, to: number): number => {
      let peak = 0;
      for (let index = from; index < to; index++) {
        session.apply(batchOf(index));
        if (index % 5 === 0) session.reviews.get(1).draw();
        if (index % 20 !== 0) continue;
        const worker = 2 + index;
        session.apply({ type: 'start', program: worker, info: INFO });
        session.apply({ ...batchOf(index), program: worker });
        session.apply({ type: 'end', program: worker });
        if (index % 200 === 0) peak = Math.max(peak, sizeOf(session));
      }
      return peak;
    };
    const early = peakSize(1, 1201);
    const late = peakSize(1201, 3601);
    assert.ok(session.totals().listened > 36_000);
    assert.ok(late <= early * 1.05, `It grew from ${early} to ${late}.`);
  });
});
