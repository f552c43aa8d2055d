import assert from 'node:assert/strict';
import {
  LimitedStreamController,
  ParallelWaitError,
  Stream,
  StreamBuilder,
  StreamController,
  StreamQueue,
  StreamSplitter,
  waitAll,
} from '../../../instrumentation/library/streams';

const settle = () => new Promise(setImmediate);

describe('LimitedStreamController', () => {
  it('keeps the order of several producers, and never holds more than its limit', async () => {
    const controller = new LimitedStreamController({ limit: 3 });
    const order = [];
    let most = 0;
    const produce = async (name) => {
      for (let n = 0; n < 20; n++) {
        await controller.asyncAdd(order[order.push(name + n) - 1]);
        most = Math.max(most, controller.length);
      }
    };
    const producing = Promise.all([...'abc'].map(produce)).then(() => controller.close());
    assert.deepEqual(
      await controller.stream.asyncMap((value) => settle().then(() => value)).toList(),
      order,
    );
    await producing;
    assert.deepEqual([order.length, most], [60, 3]);
  });

  it('releases its waiters at a cancel, and at a close', async () => {
    const [cancelled, closed] = [1, 2].map(() => new LimitedStreamController({ limit: 1 }));
    const [first, second] = [cancelled, closed].map((controller) => {
      controller.asyncAdd(1);
      return controller.asyncAdd(2);
    });
    await cancelled.stream.listen().cancel();
    await first;
    closed.close();
    await assert.rejects(second, /closed before there was room/);
    await assert.rejects(closed.asyncAdd(3), /after close/);
    assert.deepEqual(await closed.stream.toList(), [1]);
  });
});

describe('StreamQueue', () => {
  it('answers requests in order, and pulls no further', async () => {
    let pulled = 0;
    const queue = new StreamQueue(
      Stream.fromIterable([1, 2, 3, 4, 5, 6, 7]).map((n) => {
        pulled = n;
        return n;
      }),
    );
    assert.deepEqual(
      await Promise.all([
        queue.peek,
        queue.next,
        queue.lookAhead(2),
        queue.skip(1),
        queue.take(2),
        queue.hasNext,
      ]),
      [1, 1, [2, 3], 0, [3, 4], true],
    );
    await settle();
    assert.deepEqual(
      [pulled, queue.eventsDispatched, await queue.rest.toList()],
      [5, 4, [5, 6, 7]],
    );
    assert.throws(() => queue.next, /given away its rest/);
  });

  it('gives an error to the request that meets it, and goes on', async () => {
    const controller = new StreamController();
    controller.add(1);
    controller.addError(new Error('bad'));
    controller.add(2);
    controller.close();
    const queue = new StreamQueue(controller.stream);
    await assert.rejects(queue.take(3), /bad/);
    assert.deepEqual([await queue.skip(3), await queue.hasNext], [2, false]);
    await assert.rejects(queue.next, /No elements/);
  });

  it('ends waiting requests at an immediate cancel', async () => {
    const controller = new StreamController();
    const queue = new StreamQueue(controller.stream);
    const taken = queue.take(2);
    await queue.cancel({ immediate: true });
    assert.deepEqual([await taken, controller.hasListener], [[], false]);
  });
});

describe('StreamSplitter', () => {
  it('gives a late copy all events', async () => {
    const splitter = new StreamSplitter(Stream.fromIterable([1, 2]));
    assert.deepEqual(
      [await splitter.split().toList(), await splitter.split().toList()],
      [
        [1, 2],
        [1, 2],
      ],
    );
    await splitter.close();
  });

  it('pauses its source only when all copies are paused, and cancels it when all are gone', async () => {
    const source = new StreamController();
    const copies = StreamSplitter.splitFrom(source.stream).map((copy) => copy.listen());
    assert.deepEqual(
      copies.map((copy) => {
        copy.pause();
        return source.isPaused;
      }),
      [false, true],
    );
    assert.deepEqual(
      copies.map((copy) => {
        copy.cancel();
        return source.hasListener;
      }),
      [true, false],
    );
  });
});

describe('waitAll', () => {
  it('waits for all, and then gives the values and the errors', async () => {
    const error = await waitAll([Promise.reject('first'), settle().then(() => 2)]).catch(
      (thrown) => thrown,
    );
    assert.ok(error instanceof ParallelWaitError);
    assert.deepEqual(
      [error.values, error.errors, await waitAll([1, Promise.resolve(2)])],
      [
        [undefined, 2],
        ['first', undefined],
        [1, 2],
      ],
    );
  });

  it('rejects with what the iteration throws, and leaves no rejection unhandled', async () => {
    const unhandled = [];
    const onUnhandled = (error) => unhandled.push(error);
    process.on('unhandledRejection', onUnhandled);
    await assert.rejects(
      waitAll(
        (function* () {
          yield Promise.reject(new Error('started'));
          throw new Error('iteration');
        })(),
      ),
      /iteration/,
    );
    await settle();
    process.off('unhandledRejection', onUnhandled);
    assert.deepEqual(unhandled, []);
  });
});

describe('StreamBuilder', () => {
  it('goes through its states, keeps its data across a swap, and cancels on dispose', () => {
    const [first, second] = [1, 2].map(() => new StreamController({ sync: true }));
    const builder = new StreamBuilder({ initialData: 0 });
    const seen = [];
    builder.subscribe(() =>
      seen.push(
        `${builder.snapshot.connectionState} ${builder.snapshot.data ?? builder.snapshot.error}`,
      ),
    );
    assert.equal(builder.getSnapshot(), builder.getSnapshot());
    builder.stream = first.stream;
    first.add(1);
    builder.stream = second.stream;
    second.addError('bad');
    second.close();
    assert.deepEqual(
      [seen, first.hasListener],
      [['waiting 0', 'active 1', 'waiting 1', 'active bad', 'done bad'], false],
    );
    const third = new StreamController();
    new StreamBuilder({ stream: third.stream }).dispose();
    assert.equal(third.hasListener, false);
  });
});
