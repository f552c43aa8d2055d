import assert from 'node:assert/strict';
import { getEventListeners } from 'node:events';
import { Readable } from 'node:stream';
import { setImmediate as settle, setTimeout as sleep } from 'node:timers/promises';
import fc from 'fast-check';
import * as rxjs from 'rxjs';
import * as core from '../../../instrumentation/library/streams';
import { Queue } from '../../../instrumentation/library/streams/queue';

const { Scope, StateError, Stream, StreamController, StreamTransformer } = core;
const of = (...values) => Stream.fromIterable(values);
const isEven = (n) => n % 2 === 0;

function eventsOf(stream) {
  const events = [];
  return new Promise((resolve) =>
    stream.listen((value) => events.push(value), {
      onError: (error) => events.push(`!${error.message ?? error}`),
      onDone: () => resolve(events),
    }),
  );
}

/** Endless, and it tells how far it was pulled and whether it was released. */
function counter() {
  const state = { pulled: 0, isReleased: false };
  return [
    Stream.generate(async function* () {
      try {
        for (;;) yield state.pulled++;
      } finally {
        state.isReleased = true;
      }
    }),
    state,
  ];
}

describe('sources', () => {
  const cases = {
    empty: [() => Stream.empty(), []],
    value: [() => Stream.value(undefined), [undefined]],
    error: [() => Stream.error('no'), ['!no']],
    fromFuture: [() => Stream.fromFuture(Promise.reject('no')), ['!no']],
    fromFutures: [
      () => Stream.fromFutures([sleep(10, 'slow'), Promise.resolve('quick')]),
      ['quick', 'slow'],
    ],
    'fromFutures of none': [() => Stream.fromFutures([]), []],
    'fromIterable that throws': [
      () =>
        Stream.fromIterable(
          (function* () {
            yield 1;
            throw 'no';
          })(),
        ),
      [1, '!no'],
    ],
    periodic: [() => Stream.periodic(1, (tick) => tick * 10).take(3), [0, 10, 20]],
    multi: [
      () =>
        Stream.multi((out) => {
          out.addSync(1);
          out.addError('no');
          out.add(2);
          out.closeSync();
        }),
      [1, '!no', 2],
    ],
    'generate that throws': [
      () =>
        Stream.generate(async function* () {
          yield 1;
          throw 'no';
        }),
      [1, '!no'],
    ],
  };
  for (const [name, [make, expected]] of Object.entries(cases))
    it(`${name} gives its events`, async () => assert.deepEqual(await eventsOf(make()), expected));

  it('a generator is not pulled while paused', async () => {
    const [stream, state] = counter();
    const subscription = stream.listen(() => subscription.pause());
    await sleep(5);
    assert.equal(state.pulled, 1);
    await subscription.cancel();
  });

  it('what a generator throws as it is cancelled rejects the cancel', async () => {
    const subscription = Stream.generate(async function* () {
      try {
        yield 1;
      } finally {
        await Promise.reject(new Error('clean-up'));
      }
    }).listen(() => subscription.pause());
    await settle();
    await assert.rejects(subscription.cancel(), /clean-up/);
  });

  it('periodic makes no events while paused', async () => {
    const subscription = Stream.periodic(1).listen();
    subscription.pause();
    await sleep(20);
    assert.equal(subscription.pendingCount, 0);
    const next = new Promise((resolve) => subscription.onData(resolve));
    subscription.resume();
    assert.equal(await next, 0);
    await subscription.cancel();
  });
});

describe('a stream as a promise', () => {
  it('agrees with an array', () =>
    fc.assert(
      fc.asyncProperty(fc.array(fc.nat(6), { minLength: 1 }), async (values) => {
        const stream = of(...values);
        const sum = (a, b) => a + b;
        const orElse = () => undefined;
        assert.deepEqual(
          await Promise.all([
            stream.first,
            stream.last,
            stream.length,
            stream.isEmpty,
            stream.any(isEven),
            stream.every(isEven),
            stream.contains(3),
            stream.elementAt(values.length - 1),
            stream.firstWhere(isEven, { orElse }),
            stream.lastWhere(isEven, { orElse }),
            stream.fold(1, sum),
            stream.reduce(sum),
            stream.join('-'),
            stream.drain('end'),
            stream.toList(),
            stream.toSet(),
          ]),
          [
            values[0],
            values.at(-1),
            values.length,
            false,
            values.some(isEven),
            values.every(isEven),
            values.includes(3),
            values.at(-1),
            values.find(isEven),
            values.findLast(isEven),
            values.reduce(sum, 1),
            values.reduce(sum),
            values.join('-'),
            'end',
            values,
            new Set(values),
          ],
        );
      }),
      { seed: 1 },
    ));

  it('tells too few from too many', async () => {
    for (const none of [
      () => of().first,
      () => of().last,
      () => of().single,
      () => of().reduce(Math.max),
      () => of(1).singleWhere(isEven),
    ])
      await assert.rejects(none, /StateError: No element/);
    for (const many of [() => of(1, 2).single, () => of(2, 4).singleWhere(isEven)])
      await assert.rejects(many, /StateError: Too many elements/);
    await assert.rejects(of(1).elementAt(1), RangeError);
    assert.deepEqual([await of(1).single, await of(1, 2).singleWhere(isEven)], [1, 2]);
  });

  it('cancels when the action of forEach throws', async () => {
    const [stream, state] = counter();
    await assert.rejects(
      stream.forEach(() => {
        throw new Error('stop');
      }),
      /stop/,
    );
    assert.deepEqual(state, { pulled: 1, isReleased: true });
  });

  it('pipes with back-pressure, refuses other events meanwhile, and closes', async () => {
    const target = new StreamController();
    const piped = of(1, 2).pipe(target.sink);
    assert.throws(() => target.add(3), StateError);
    await settle();
    assert.equal(target.pendingCount, 0);
    assert.deepEqual(await target.stream.toList(), [1, 2]);
    await Promise.all([piped, target.done]);
  });
});

describe('listening', () => {
  it('for await holds the source back while its body awaits', async () => {
    const [stream, state] = counter();
    for await (const value of stream) {
      await sleep(1);
      assert.equal(state.pulled, value + 1);
      if (value === 2) break;
    }
    assert.ok(state.isReleased);
  });

  it("for await throws the stream's error", () =>
    assert.rejects(async () => {
      for await (const _ of Stream.error(new Error('no')));
    }, /no/));

  it('asFuture gives its value at the end, or the first error', async () => {
    assert.equal(await of(1).listen().asFuture('end'), 'end');
    await assert.rejects(Stream.error(new Error('no')).listen().asFuture(), /no/);
  });

  it('a signal cancels, and is let go of when the stream ends', async () => {
    const [abort, controller] = [new AbortController(), StreamController.broadcast()];
    await of(1).listen(null, { signal: abort.signal }).asFuture();
    assert.equal(getEventListeners(abort.signal, 'abort').length, 0);
    controller.stream.listen(null, { signal: abort.signal });
    abort.abort();
    controller.stream.listen(null, { signal: abort.signal });
    assert.equal(controller.hasListener, false);
  });

  it('using and await using cancel', async () => {
    const controller = StreamController.broadcast();
    {
      using _first = controller.stream.listen();
      await using _second = controller.stream.listen();
      assert.ok(controller.hasListener);
    }
    assert.equal(controller.hasListener, false);
  });

  it('a Scope releases all that it owns, newest first, even if one fails', async () => {
    const [scope, controller, order] = [new Scope(), StreamController.broadcast(), []];
    scope.listen(controller.stream);
    scope.own(() => order.push('older'));
    scope.own(() => {
      throw new Error('no');
    });
    scope.own({ unsubscribe: () => order.push('newer') });
    await assert.rejects(scope.dispose(), /no/);
    scope.own(() => order.push('late'));
    assert.deepEqual([order, controller.hasListener], [['newer', 'older', 'late'], false]);
  });

  it('a bad argument throws at the call, and is named', () => {
    assert.throws(() => of().take(-1), /'count' must be a whole number of at least 0, but is -1/);
    assert.throws(() => of().timeout(NaN), /'limit'/);
    assert.throws(() => of().map(undefined), /'convert' must be a function/);
  });
});

describe('transforming', () => {
  it('applies transformers in order', async () => {
    const twice = StreamTransformer.fromHandlers({
      handleData(n, sink) {
        sink.add(n);
        sink.add(n);
      },
      handleDone(sink) {
        sink.addError('end');
        sink.close();
      },
    });
    assert.deepEqual(
      await eventsOf(
        of(1, 2).transform(
          twice,
          StreamTransformer.fromBind((source) => source.skip(1)),
        ),
      ),
      [1, 2, 2, '!end'],
    );
  });

  it('casts with a guard', async () =>
    assert.match(
      String(await eventsOf(of(1, 'a').cast(Number.isInteger))),
      /^1,!A value of type string/,
    ));

  it('lets onTimeout stand in for the error', async () => {
    assert.deepEqual(
      await new StreamController().stream
        .timeout(1, {
          onTimeout(sink) {
            sink.add('late');
            sink.close();
          },
        })
        .toList(),
      ['late'],
    );
  });
});

describe('other kinds of stream', () => {
  const roundTrips = {
    'an async iterable': (stream) => core.fromAsyncIterable(stream),
    'a Node stream': (stream) => core.fromNodeStream(core.toNodeStream(stream, Readable)),
    'a web stream': (stream) => core.fromWebStream(core.toWebStream(stream)),
    'an RxJS observable': (stream) => core.fromObservable(rxjs.from(core.toObservable(stream))),
  };
  for (const [name, roundTrip] of Object.entries(roundTrips)) {
    it(`values, errors and cancels pass through ${name}`, async () => {
      assert.deepEqual(await roundTrip(of(1, 2, 3)).toList(), [1, 2, 3]);
      await assert.rejects(roundTrip(Stream.error(new Error('no'))).toList(), /no/);
      const quiet = new StreamController();
      const subscription = roundTrip(quiet.stream).listen();
      await sleep(5);
      await subscription.cancel();
      assert.equal(quiet.hasListener, false);
    });
  }

  for (const name of ['an async iterable', 'a Node stream', 'a web stream']) {
    it(`back-pressure passes through ${name}`, async () => {
      const [stream, state] = counter();
      const subscription = roundTrips[name](stream).listen(() => subscription.pause());
      await sleep(10);
      assert.ok(state.pulled > 0 && state.pulled < 40, `${state.pulled} were pulled`);
      await subscription.cancel();
    });
  }

  it('values pass through an EventTarget, whose listener is removed', async () => {
    const target = new EventTarget();
    const heard = core
      .fromEventTarget(target, 'tick')
      .map(({ detail }) => detail)
      .take(2)
      .toList();
    core.toEventTarget(of(1, 2, 3), target, 'tick');
    assert.deepEqual([await heard, getEventListeners(target, 'tick')], [[1, 2], []]);
  });
});

describe('the queue', () => {
  it('behaves as an array does', () =>
    fc.assert(
      fc.property(
        fc.array(fc.option(fc.nat(), { freq: 3 }), { maxLength: 300, size: 'max' }),
        (steps) => {
          const [queue, array] = [new Queue(), []];
          for (const step of steps) {
            if (step !== null) [queue, array].forEach((each) => each.push(step));
            else if (array.length > 0) assert.equal(queue.shift(), array.shift());
          }
          assert.deepEqual(queue.toArray(), array);
        },
      ),
      { seed: 1 },
    ));
});
