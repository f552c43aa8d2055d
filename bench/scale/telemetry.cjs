// Telemetry of a given size, in each way that it can grow. A shape gives one list of batches for each program.
const FILE = '/app/main.js';

const range = (size, make) => Array.from({ length: size }, (_, index) => make(index + 1));
const site = (id) => ({ id, frames: [[FILE, id, 1]] });
const stream = (id, more) => ({ id, api: 'rxjs', type: 'Subject', site: 1, ...more });
const tally = (at, listened, cancelled = 0) => ({
  site: at,
  api: 'rxjs',
  method: 'subscribe',
  listened,
  cancelled,
  done: 0,
  errored: 0,
  collected: 0,
  longestLife: 0,
});
const subscription = (id, source, more) => ({
  id,
  api: 'rxjs',
  method: 'subscribe',
  site: 2,
  madeAt: id,
  state: 'active',
  events: 1,
  inputs: [{ stream: source, stages: [] }],
  ...more,
});
const opening = { time: 0, sites: [site(1), site(2)], streams: [stream(1)] };

/** A thousand items to a batch, as a busy program sends them. */
function inBatches(size, partsOf) {
  return range(Math.ceil(size / 1000), (number) => {
    const batch = { time: number * 1000 + 1000 };
    for (let id = number * 1000 - 999; id <= Math.min(size, number * 1000); id++)
      for (const [list, item] of Object.entries(partsOf(id))) (batch[list] ??= []).push(item);
    return batch;
  });
}

module.exports = {
  'Subscriptions in one message': [
    8000,
    (size) => [
      [
        opening,
        {
          time: size,
          tallies: [tally(2, size)],
          subscriptions: range(size, (id) => subscription(id, 1)),
        },
      ],
    ],
  ],
  Messages: [
    20_000,
    (size) => [
      [
        opening,
        ...range(size, (id) => ({
          time: id,
          ended: [[id - 1, 'cancelled', id]],
          tallies: [tally(2, id, id - 1)],
          subscriptions: [subscription(id, 1)],
        })),
      ],
    ],
  ],
  'Lines that subscribe': [
    4000,
    (size) => [
      [
        opening,
        ...inBatches(size, (id) => ({
          sites: site(id + 2),
          tallies: tally(id + 2, 1),
          subscriptions: subscription(id, 1, { site: id + 2 }),
        })),
      ],
    ],
  ],
  'Labelled streams with one listener': [
    4000,
    (size) => [
      [
        opening,
        ...inBatches(size, (id) => ({
          streams: stream(id + 1, { label: `user ${id}` }),
          subscriptions: subscription(id, id + 1),
        })),
      ],
    ],
  ],
  'Disposed owners': [
    8000,
    (size) => [
      [
        opening,
        ...inBatches(size, (id) => ({
          subscriptions: subscription(id, 1, {
            owner: { id, name: 'View', disposal: { time: id, method: 'dispose', site: 1 } },
          }),
        })),
      ],
    ],
  ],
  'Orphaned streams in a chain': [
    4000,
    (size) => [
      [
        opening,
        ...inBatches(size, (id) => ({
          streams: stream(id + 1, { abandoned: { how: 'kept', site: 1 } }),
          subscriptions: subscription(id, id, { feeds: id + 1 }),
        })),
      ],
    ],
  ],
  Programs: [
    300,
    (size) =>
      range(size, () => [
        opening,
        {
          time: 10,
          tallies: [tally(2, 10)],
          subscriptions: range(10, (id) => subscription(id, 1)),
        },
      ]),
  ],
};
