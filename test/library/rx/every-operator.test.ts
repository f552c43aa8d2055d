import assert from 'node:assert/strict';
import fc from 'fast-check';
import * as rx from '../../../instrumentation/library/rx';
import { Stream, StreamController } from '../../../instrumentation/library/streams';
import { withVirtualTime } from '../../../src/testing/virtual-time';

const odd = (value) => value % 2 === 1;
const later = (value) => new Promise((resolve) => setTimeout(resolve, 3, value));
const nothing = () => {};
const on = (make) => (input) => input().transform(make(input));
const connected = (make) => (input) => input().transform(make()).refCount();
const each = (names: string, make) =>
  Object.fromEntries(names.split(' ').map((name) => [name, make(rx[name])]));

/** How to use each function. `input()` makes a stream that the test drives. */
const USES = {
  ...each(
    'combineLatest concat concatEager forkJoin merge race zip',
    (make) => (input) => make([input(), input()]),
  ),
  ...each('defer repeat retry', (make) => (input) => make(() => input())),
  ...each(
    'average closeOnError distinctUnique firstOrElse ignoreElements lastOrElse materialize max min pairwise share shareReplay shareValue singleOrElse sum timeInterval timestamp',
    (make) => on(() => make()),
  ),
  ...each(
    'auditTime bufferCount bufferTime debounceTime defaultIfEmpty delay endWith firstOrDefault interval lastOrDefault mapTo onErrorReturn repeatTimed sampleTime singleOrDefault skipLast startWith takeLast throttleTime windowCount windowTime',
    (make) => on(() => make(2)),
  ),
  ...each('audit debounce delayWhen exhaustMap flatMap onErrorResume switchMap throttle', (make) =>
    on((input) => make(() => input())),
  ),
  ...each('buffer sample skipUntil switchIfEmpty takeUntil window', (make) =>
    on((input) => make(input())),
  ),
  ...each(
    'bufferTest groupBy mapIndexed onErrorReturnWith takeWhileInclusive toListMultimap toMap toSetMultimap whereIndex windowTest',
    (make) => on(() => make(odd)),
  ),
  ...each(
    'doOnCancel doOnData doOnDone doOnEach doOnError doOnListen doOnPause doOnResume finalize',
    (make) => on(() => make(nothing)),
  ),
  ...each('concatWith mergeWith', (make) => on((input) => make([input()]))),
  ...each('endWithMany startWithMany', (make) => on(() => make([1, 2]))),
  ...each('withLatestFrom zipWith', (make) => on((input) => make(input(), Math.max))),
  ...each('exhaustAll mergeAll', (make) => (input) => input().map(input).transform(make())),
  ...each('publishBehavior publishLast publishReplay', (make) => connected(() => make())),
  multicast: connected(() => rx.multicast(new rx.PublishSubject())),
  accumulateBy: on(() => rx.accumulateBy(3, Number)),
  bufferBounded: on((input) => rx.bufferBounded({ trigger: input(), maxLength: 3, maxAge: 4 })),
  compose: on(() => rx.compose(rx.delay(1), rx.pairwise())),
  dematerialize: (input) => input().transform(rx.materialize(), rx.dematerialize()),
  flatMapIterable: on((input) =>
    rx.flatMapIterable(() => input().map((value) => [value, value]), { maxConcurrent: 2 }),
  ),
  fromCallable: () => rx.fromCallable(() => 1),
  log: on(() => rx.log('', nothing)),
  never: () => rx.never(),
  observeOn: on(() => rx.observeOn(rx.timerScheduler, { delay: 2 })),
  onErrorResumeNext: on(() => rx.onErrorResumeNext(rx.timer(0, 2))),
  parallelMap: on(() => rx.parallelMap(odd, { limit: 2 })),
  range: () => rx.range(1, 5),
  retryWhen: (input) => rx.retryWhen(input, () => input()),
  scan: on(() => rx.scan(Math.max, 0)),
  semaphoreMap: on(() => rx.semaphoreMap(2, odd)),
  sequenceEqual: (input) => rx.sequenceEqual(input(), input()),
  switchLatest: (input) => rx.switchLatest(input().map(input)),
  timeoutAfter: on(() => rx.timeoutAfter({ first: 5, between: 4, total: 20 })),
  timeoutAt: on(() => rx.timeoutAt(new Date(Date.now() + 9))),
  timer: () => rx.timer(1, 4),
  using: (input) => rx.using(nothing, () => input(), nothing),
  whereType: on(() => rx.whereType(Number)),
};

const step = fc.tuple(
  fc.constantFrom(
    'add',
    'add',
    'add',
    'add',
    'error',
    'close',
    'pause',
    'resume',
    'resume',
    'wait',
    'wait',
    'cancel',
  ),
  fc.nat(3),
  fc.boolean(),
);

function play(use, steps, sync: boolean) {
  return withVirtualTime(async (clock) => {
    const live = new Set();
    const input = () => {
      const controller = new StreamController({
        sync,
        onListen: () => live.add(controller),
        onCancel: () => {
          live.delete(controller);
        },
      });
      return controller.stream;
    };
    const faults = [];
    let isOver = false;
    const onEvent = () => {
      if (isOver) faults.push('an event after the end');
      else if (subscription.isPaused) faults.push('an event while paused');
    };
    const subscription = use(input).listen(onEvent, {
      onError: onEvent,
      onDone: () => {
        onEvent();
        isOver = true;
      },
    });
    const checkReleased = async () => {
      await clock.advance(0);
      assert.deepEqual(
        { faults, inputs: live.size, hasTimers: clock.hasTimers },
        { faults: [], inputs: 0, hasTimers: false },
      );
    };
    for (const [action, number, settles] of steps) {
      const open = [...live].filter(({ isClosed }) => !isClosed);
      const controller = open[number % open.length];
      if (action === 'add') controller?.add(number);
      else if (action === 'error') controller?.addError(new Error('sent'));
      else if (action === 'close') controller?.close();
      else if (action === 'wait') await clock.advance(number + 1);
      else subscription[action]();
      isOver ||= action === 'cancel';
      if (isOver) await checkReleased();
      else if (settles) await clock.advance(0);
    }
    isOver = true;
    await subscription.cancel();
    await checkReleased();
  });
}

describe('every operator and source', () => {
  it('is in this test', () =>
    assert.deepEqual(
      Object.keys(USES).sort(),
      Object.keys(rx)
        .filter((name) => /^[a-z]/.test(name) && typeof rx[name] === 'function')
        .sort(),
    ));

  for (const [name, use] of Object.entries(USES)) {
    it(`${name} releases every input and timer, and delivers nothing while paused or after its end`, () =>
      fc.assert(
        fc.asyncProperty(
          fc.array(step, { maxLength: 25, size: 'max' }),
          fc.boolean(),
          (steps, sync) => play(use, steps, sync),
        ),
        { seed: 6, numRuns: 120 },
      ));
  }

  it('has its own name in the inspector', () => {
    const names = Object.entries(USES)
      .map(([name, use]) => [name, use(() => Stream.empty()).recipe.name])
      .filter(([name, shown]) => name !== shown);
    assert.deepEqual(names, [
      ['multicast', 'PublishSubject'],
      ['compose', 'pairwise'],
    ]);
  });

  it('pauses its source when it has no room', () =>
    withVirtualTime(async (clock) => {
      let pulled = 0;
      const made = rx
        .range(1, 100)
        .map(() => ++pulled)
        .transform(rx.semaphoreMap(3, later))
        .listen();
      await clock.advance(1);
      assert.deepEqual([pulled, made.pendingCount], [3, 3]);
      await made.cancel();
    }));

  it('throws at the call for a bad argument, and names it', () => {
    const calls = {
      count: () => rx.bufferCount(-1),
      streams: () => rx.zip([]),
      duration: () => rx.delay(NaN),
      project: () => rx.switchMap(null),
      maxConcurrent: () => rx.flatMap(odd, { maxConcurrent: 0 }),
      maxSize: () => new rx.ReplaySubject({ maxSize: 1.5 }),
      last: () => rx.range(1, Infinity),
      deadline: () => rx.timeoutAt(new Date('never')),
      notifier: () => rx.takeUntil(undefined),
      other: () => rx.zipWith([1], odd),
    };
    for (const [name, call] of Object.entries(calls))
      assert.throws(call, new RegExp(`'${name}' must`));
  });
});
