// The same work in each library: `library.cjs WORK VARIANT`. The variant is a library, or a size.
const { Readable, Transform, Writable } = require('node:stream');
const { pipeline } = require('node:stream/promises');
const rxjs = require('rxjs');
const { LimitedStreamController, Stream, StreamController } = require('../../dist/core.cjs');
const rx = require('../../dist/rx.cjs');

let result = 0;
function take(value) {
  result = (result + value) % 1_000_003;
}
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
const syncBroadcast = () => StreamController.broadcast({ sync: true });

function fillAndDrain(size) {
  const source = new StreamController();
  repeat(size, (i) => source.add(i));
  source.close();
  return source.stream.drain();
}

function heapAfterCollection() {
  globalThis.gc();
  return process.memoryUsage().heapUsed;
}

const WORK = {
  chain: {
    streamscope() {
      const source = syncBroadcast();
      source.stream.map(plus).where(isEven).transform(rx.scan(total, 0)).listen(take);
      repeat(1e7, (i) => source.add(i));
    },
    rxjs() {
      const source = new rxjs.Subject();
      source.pipe(rxjs.map(plus), rxjs.filter(isEven), rxjs.scan(total, 0)).subscribe(take);
      repeat(1e7, (i) => source.next(i));
    },
  },
  fanOut: {
    streamscope() {
      const source = syncBroadcast();
      repeat(100, () => source.stream.listen(take));
      repeat(3e5, (i) => source.add(i));
    },
    rxjs() {
      const source = new rxjs.Subject();
      repeat(100, () => source.subscribe(take));
      repeat(3e5, (i) => source.next(i));
    },
  },
  subscribe: {
    streamscope() {
      const source = syncBroadcast();
      repeat(1e6, (i) => {
        const subscription = source.stream.map(plus).listen(take);
        source.add(i);
        subscription.cancel();
      });
    },
    rxjs() {
      const source = new rxjs.Subject();
      repeat(1e6, (i) => {
        const subscription = source.pipe(rxjs.map(plus)).subscribe(take);
        source.next(i);
        subscription.unsubscribe();
      });
    },
  },
  switchMap: {
    streamscope() {
      const outer = syncBroadcast();
      const inner = syncBroadcast();
      outer.stream
        .transform(rx.switchMap((i) => inner.stream.map((value) => value + i)))
        .listen(take);
      repeat(1e6, (i) => {
        outer.add(i);
        inner.add(1);
      });
    },
    rxjs() {
      const outer = new rxjs.Subject();
      const inner = new rxjs.Subject();
      outer.pipe(rxjs.switchMap((i) => inner.pipe(rxjs.map((value) => value + i)))).subscribe(take);
      repeat(1e6, (i) => {
        outer.next(i);
        inner.next(1);
      });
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
        if (i === 1e6 || i === 1e7) heaps.push(heapAfterCollection());
      }
      await Promise.all([controller.close(), consumed]);
      result = heaps[1] - heaps[0];
    },
  },
  drain: {
    small: () => fillAndDrain(1e6),
    large: () => fillAndDrain(1e7),
  },
};

async function main(work, variant) {
  const start = performance.now();
  await WORK[work][variant]();
  console.log(JSON.stringify({ result, ms: performance.now() - start }));
}
main(process.argv[2], process.argv[3]);
