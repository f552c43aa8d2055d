// The stream library, unwatched, beside RxJS 7, Node streams, web streams and async generators.
import { gzipSync } from 'node:zlib';
import { buildSync } from 'esbuild';
import { ROOT, kilobytes, ms, race, resultOf, table, times, whole, workload } from './measure.mjs';

const command = (work, variant) => [
  process.execPath,
  '--expose-gc',
  workload('library.cjs'),
  work,
  variant,
];

const TITLES = {
  chain: 'Synchronous map, filter, scan',
  fanOut: 'Fan-out to 100 listeners',
  subscribe: 'Subscribe and cancel',
  switchMap: '`switchMap`',
};
table(
  'Beside RxJS 7',
  ['Work', 'Streamscope', 'RxJS', 'Our rate'],
  Object.entries(TITLES).map(([work, title]) => {
    const [ours, theirs] = race([command(work, 'streamscope'), command(work, 'rxjs')]);
    return [title, ms(ours), ms(theirs), times(theirs / ours)];
  }),
);

const PEERS = { node: 'Node object streams', web: 'Web streams', generators: 'Async generators' };
const [ours, ...peers] = race(
  ['streamscope', ...Object.keys(PEERS)].map((library) => command('pipeline', library)),
);
table(
  'An asynchronous pipeline with back-pressure',
  ['Peer', 'Streamscope', 'Peer', 'Our rate'],
  Object.values(PEERS).map((name, index) => [
    name,
    ms(ours),
    ms(peers[index]),
    times(peers[index] / ours),
  ]),
);

const [small, large] = race([command('drain', 'small'), command('drain', 'large')], 3);
const contents =
  "import { Stream, StreamController } from 'streamscope'; console.log(Stream, StreamController);";
const [bundle] = buildSync({
  stdin: { contents, resolveDir: ROOT },
  bundle: true,
  minify: true,
  write: false,
}).outputFiles;
table(
  'Memory and size',
  ['Measure', 'Result'],
  [
    [
      'Heap growth from 1 to 10 million events through `LimitedStreamController`',
      kilobytes(resultOf(command('limited', 'streamscope')).result),
    ],
    [
      'Filling and draining a buffer of 10 million, against 1 million',
      `${ms(large)}, ${times(large / small)}`,
    ],
    [
      'A bundle of `Stream` and `StreamController`, minified and gzipped',
      `${whole(gzipSync(bundle.contents).length)} bytes`,
    ],
  ],
);
