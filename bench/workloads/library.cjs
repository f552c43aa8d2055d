// The same work in each library: `library.cjs WORK LIBRARY`.
const { Readable, Transform, Writable } = require('node:stream');
const { pipeline } = require('node:stream/promises');
const rxjs = require('rxjs');
const { LimitedStreamController, Stream, StreamController } = require('../../dist/core.cjs');
const rx = require('../../dist/rx.cjs');

let result = 0;
const take = (value) => void (result = (result + value) % 1_000_003);
const plus = (value) => value + 1;
const isEven = (value) => value % 2 === 0;
const total = (sum, value) => (sum + value) % 1_000_003;
const slowly = async (value) => value + 1;
const repeat = (count, body) => {
  for (let i = 0; i < count; i++) body(i);
};
function* count(size) {
  for (let i = 0; i < size; i++) yield i;
}
const ASYNC_EVENTS = 1_000_000;
const ours = () => StreamController.broadcast({ sync: true });

const WORK = {
  chain: {
    streamscope: (source = ours()) => (
      source.stream.map(plus).where(isEven).transform(rx.scan(total, 0)).listen(take),
      repeat(1e7, (i) => source.add(i))
    ),
    rxjs: (source = new rxjs.Subject()) => (
      source.pipe(rxjs.map(plus), rxjs.filter(isEven), rxjs.scan(total, 0)).subscribe(take),
      repeat(1e7, (i) => source.next(i))
    ),
  },
  fanOut: {
    streamscope: (source = ours()) => (
      repeat(100, () => source.stream.listen(take)),
      repeat(3e5, (i) => source.add(i))
    ),
    rxjs: (source = new rxjs.Subject()) => (
      repeat(100, () => source.subscribe(take)),
      repeat(3e5, (i) => source.next(i))
    ),
  },
  subscribe: {
    streamscope: (source = ours()) =>
      repeat(
        1e6,
        (i, made = source.stream.map(plus).listen(take)) => (source.add(i), made.cancel()),
      ),
    rxjs: (source = new rxjs.Subject()) =>
      repeat(
        1e6,
        (i, made = source.pipe(rxjs.map(plus)).subscribe(take)) => (
          source.next(i),
          made.unsubscribe()
        ),
      ),
  },
  switchMap: {
    streamscope(outer = ours(), inner = ours()) {
      outer.stream
        .transform(rx.switchMap((i) => inner.stream.map((value) => value + i)))
        .listen(take);
      repeat(1e6, (i) => (outer.add(i), inner.add(1)));
    },
    rxjs(outer = new rxjs.Subject(), inner = new rxjs.Subject()) {
      outer.pipe(rxjs.switchMap((i) => inner.pipe(rxjs.map((value) => value + i)))).subscribe(take);
      repeat(1e6, (i) => (outer.next(i), inner.next(1)));
    },
  },
  pipeline: {
    streamscope: () =>
      Stream.fromIterable(count(ASYNC_EVENTS)).asyncMap(slowly).where(isEven).forEach(take),
    node: () =>
      pipeline(
        Readable.from(count(ASYNC_EVENTS)),
        new Transform({
          objectMode: true,
          transform: (value, _, next) =>
            slowly(value).then((done) => next(null, isEven(done) ? done : undefined)),
        }),
        new Writable({ objectMode: true, write: (value, _, next) => next(take(value)) }),
      ),
    web: () =>
      ReadableStream.from(count(ASYNC_EVENTS))
        .pipeThrough(
          new TransformStream({
            transform: (value, out) =>
              slowly(value).then((done) => isEven(done) && out.enqueue(done)),
          }),
        )
        .pipeTo(new WritableStream({ write: take })),
    async generators() {
      const mapped = async function* () {
        for (const value of count(ASYNC_EVENTS)) yield slowly(value);
      };
      const kept = async function* () {
        for await (const value of mapped()) if (isEven(value)) yield value;
      };
      for await (const value of kept()) take(value);
    },
  },
  limited: {
    async streamscope() {
      const controller = new LimitedStreamController({ limit: 100 });
      const heaps = [];
      const consumed = controller.stream.asyncMap(slowly).drain();
      for (let i = 1; i <= 1e7; i++) {
        await controller.asyncAdd(i);
        if (i === 1e6 || i === 1e7) heaps.push((globalThis.gc(), process.memoryUsage().heapUsed));
      }
      await Promise.all([controller.close(), consumed]);
      result = heaps[1] - heaps[0];
    },
  },
  drain: Object.fromEntries(
    [1e6, 1e7].map((size) => [
      size,
      (source = new StreamController()) => (
        repeat(size, (i) => source.add(i)),
        source.close(),
        source.stream.drain()
      ),
    ]),
  ),
};

const start = performance.now();
Promise.resolve(WORK[process.argv[2]][process.argv[3]]()).then(() =>
  console.log(JSON.stringify({ result, ms: performance.now() - start })),
);
