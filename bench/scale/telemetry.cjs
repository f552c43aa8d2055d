// Telemetry of a given size, in each way that it can grow. A shape makes one list of batches for
// each program. Where it names a `finding`, the collector must report one of that kind.
const { require: requireTypeScript } = require('tsx/cjs/api');

const catalogue = (name) =>
  requireTypeScript(`../../instrumentation/catalogue/${name}`, __filename);
const { BUILT_IN } = catalogue('index.ts');
const { describeApi, describeLifetime } = catalogue('descriptions.ts');

const FILE = '/app/main.js';
/** As many as a busy program sends at once. */
const ITEMS_PER_BATCH = 1000;
const STREAM_SITE = 1;
const SUBSCRIBE_SITE = 2;

/** One item for each id from 1 to `size`. */
const range = (size, make) => Array.from({ length: size }, (_, index) => make(index + 1));
const site = (id) => ({ id, frames: [[FILE, id, 1]] });
const stream = (id, more) => ({ id, api: 'rxjs', type: 'Subject', site: STREAM_SITE, ...more });

const tally = (siteId, listened, cancelled = 0) => ({
  site: siteId,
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
  site: SUBSCRIBE_SITE,
  madeAt: id,
  state: 'active',
  events: 1,
  inputs: [{ stream: source, stages: [] }],
  ...more,
});

const disposedOwner = (id) => ({
  id,
  kind: 'disposable',
  name: 'View',
  disposal: { time: id, method: 'dispose', site: STREAM_SITE },
});

const OPENING = {
  time: 0,
  apis: BUILT_IN.apis.filter(({ id }) => id === 'rxjs').map(describeApi),
  lifetimeKinds: BUILT_IN.lifetimes.filter(({ id }) => id === 'disposable').map(describeLifetime),
  sites: [site(STREAM_SITE), site(SUBSCRIBE_SITE)],
  streams: [stream(1, { multicast: true })],
};

/** One program of `size` items. `recordsOf` gives an item's record for each list of a batch. */
function inBatches(size, recordsOf) {
  const batches = range(Math.ceil(size / ITEMS_PER_BATCH), (number) => ({
    time: (number + 1) * ITEMS_PER_BATCH,
  }));
  for (let id = 1; id <= size; id++) {
    const batch = batches[Math.floor((id - 1) / ITEMS_PER_BATCH)];
    for (const [list, record] of Object.entries(recordsOf(id))) {
      batch[list] ??= [];
      batch[list].push(record);
    }
  }
  return [[OPENING, ...batches]];
}

function oneBatchOf(size) {
  const subscriptions = range(size, (id) => subscription(id, 1));
  return { time: size, tallies: [tally(SUBSCRIBE_SITE, size)], subscriptions };
}

/** A batch in which one subscription replaces the one before it. */
function replacement(id) {
  return {
    time: id,
    ended: [[id - 1, 'cancelled', id]],
    tallies: [tally(SUBSCRIBE_SITE, id, id - 1)],
    subscriptions: [subscription(id, 1)],
  };
}

module.exports = {
  'Subscriptions in one message': {
    size: 8000,
    make: (size) => [[OPENING, oneBatchOf(size)]],
  },
  Messages: {
    size: 20_000,
    make: (size) => [[OPENING, ...range(size, replacement)]],
  },
  'Lines that subscribe': {
    size: 4000,
    make: (size) =>
      inBatches(size, (id) => ({
        sites: site(SUBSCRIBE_SITE + id),
        tallies: tally(SUBSCRIBE_SITE + id, 1),
        subscriptions: subscription(id, 1, { site: SUBSCRIBE_SITE + id }),
      })),
  },
  'Labelled streams with one listener': {
    size: 4000,
    make: (size) =>
      inBatches(size, (id) => ({
        streams: stream(id + 1, { label: `user ${id}` }),
        subscriptions: subscription(id, id + 1),
      })),
  },
  'Disposed owners': {
    size: 8000,
    finding: 'outlived-owner',
    make: (size) =>
      inBatches(size, (id) => ({
        subscriptions: subscription(id, 1, { owner: disposedOwner(id) }),
      })),
  },
  'Orphaned streams in a chain': {
    size: 4000,
    make: (size) =>
      inBatches(size, (id) => ({
        streams: stream(id + 1, { abandoned: { how: 'kept', site: STREAM_SITE } }),
        subscriptions: subscription(id, id, { feeds: id + 1 }),
      })),
  },
  Programs: {
    size: 300,
    make: (size) => range(size, () => [OPENING, oneBatchOf(10)]),
  },
};
