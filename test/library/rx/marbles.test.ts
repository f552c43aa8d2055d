import assert from 'node:assert/strict';
import * as rx from '../../../instrumentation/library/rx';
import { Stream } from '../../../instrumentation/library/streams';
import { marbles } from '../../../src/testing/marbles';

const upper = (text) => text.toUpperCase();
const join = (list) => list.join('');
const isB = (text) => text === 'b';
const after = (delays) => (text) =>
  new Promise((resolve) => setTimeout(resolve, delays[text], text));
const joined = (operator) => (source) => source.transform(operator).map(join);
const listed = (operator) => (source) =>
  source.transform(operator).asyncMap((window) => window.join());
const both = (make) => (source, cold) => make(source, cold('--x-y|'));

/** Each is an input, what to do with it, and the output. `1` to `9` are numbers, and `P` to `S` are given after the output. */
const CASES = {
  combineLatest: [
    '-a-----b|',
    both((a, b) => rx.combineLatest([a, b]).map(join)),
    '--P-Q--R|',
    'ax',
    'ay',
    'by',
  ],
  concat: ['a|', both((a, b) => rx.concat([a, b])), 'a--x-y|'],
  concatEager: ['a--|', both((a, b) => rx.concatEager([a, b])), 'a--xy|'],
  forkJoin: ['ab|', both((a, b) => rx.forkJoin([a, b]).map(join)), '-----(P|)', 'by'],
  merge: ['-a-b--|', both((a, b) => rx.merge([a, b])), '-axby-|'],
  race: ['---a--|', both((a, b) => rx.race([a, b])), '--x-y|'],
  zip: ['ab-c--|', both((a, b) => rx.zip([a, b]).map(join)), '--P-Q|', 'ax', 'by'],
  withLatestFrom: [
    'a--b--c|',
    both((a, b) => a.transform(rx.withLatestFrom(b, (x, y) => x + y))),
    '---P--Q|',
    'bx',
    'cy',
  ],
  sequenceEqual: ['xy|', both(rx.sequenceEqual), '-----(P|)', true],
  'sequenceEqual, with one shorter': ['x|', both(rx.sequenceEqual), '----(P|)', false],
  repeat: ['a|', (a) => rx.repeat(() => a, 3), 'aaa|'],
  retry: ['a-#', (a) => rx.retry(() => a, 1), 'a-a-(##|)'],
  retryWhen: [
    'a#',
    (a) =>
      rx
        .retryWhen(
          () => a,
          () => rx.timer(0, 2),
        )
        .take(2),
    'a--(a|)',
  ],
  range: ['', () => rx.range(3, 1), '(321|)'],
  fromCallable: ['', () => rx.fromCallable(() => after({ a: 2 })('a')), '--(a|)'],
  flatMap: ['ab|', (a, cold) => a.transform(rx.flatMap(() => cold('x-y|'))), 'xxyy|'],
  'flatMap, one at a time': [
    'ab|',
    (a, cold) => a.transform(rx.flatMap(() => cold('x-|'), { maxConcurrent: 1 })),
    'x-x-|',
  ],
  switchMap: ['a--b|', (a, cold) => a.transform(rx.switchMap(() => cold('-x--y|'))), '-x--x--y|'],
  exhaustMap: [
    'ab--c|',
    (a, cold) => a.transform(rx.exhaustMap((v) => cold(`--${v}|`))),
    '--a---c|',
  ],
  parallelMap: ['ab|', rx.parallelMap(after({ a: 4, b: 2 })), '---b(a|)'],
  semaphoreMap: ['abc|', rx.semaphoreMap(2, after({ a: 4, b: 1, c: 1 })), '----(ab)(c|)'],
  bufferCount: ['abcd|', joined(rx.bufferCount(3, 2)), '--P-(Q|)', 'abc', 'cd'],
  'bufferCount, with gaps': ['abcd|', joined(rx.bufferCount(1, 3)), 'a--d|'],
  bufferTest: ['abc|', joined(rx.bufferTest(isB)), '-P-(c|)', 'ab'],
  bufferTime: ['-ab--c|', joined(rx.bufferTime(3)), '----P-(c|)', 'ab'],
  bufferBounded: [
    'abc-----d|',
    joined(rx.bufferBounded({ maxLength: 2, maxAge: 3 })),
    '-P---c---(d|)',
    'ab',
  ],
  accumulateBy: ['1235|', joined(rx.accumulateBy(4, Number)), '--P(QR)|', '12', '3', '5'],
  windowCount: ['abc|', listed(rx.windowCount(2)), '-P-(c|)', 'ab'],
  pairwise: ['abc|', joined(rx.pairwise()), '-PQ|', 'ab', 'bc'],
  debounceTime: ['ab---c|', rx.debounceTime(2), '---b--(c|)'],
  throttleTime: ['abc-d|', rx.throttleTime(3), 'a---d--|'],
  'throttleTime, which ends after its window': ['a---|', rx.throttleTime(2), 'a---|'],
  auditTime: ['ab--c|', rx.auditTime(3), '---b---(c|)'],
  sampleTime: ['ab-----c|', rx.sampleTime(3), '---b----(c|)'],
  delay: ['a#b|', rx.delay(3), '-#-a-(b|)'],
  delayWhen: ['31|', rx.delayWhen((n) => rx.timer(0, n)), '--1(3|)'],
  interval: ['(ab)|', rx.interval(2), '--a-(b|)'],
  timeInterval: [
    '-a--b|',
    (a) => a.transform(rx.timeInterval()).map(({ interval }) => interval),
    '-1--3|',
  ],
  timeoutAfter: ['---a-b', rx.timeoutAfter({ first: 4, between: 3 }), '---a-b--(#|)'],
  'timeoutAfter, in total': ['aaaaaa', rx.timeoutAfter({ total: 2.5 }), 'aa(a#|)'],
  repeatTimed: ['-a-b|', rx.repeatTimed(1), '-a-b-a-(b|)'],
  observeOn: ['a#|', rx.observeOn(rx.timerScheduler, { delay: 3 }), '---a#|'],
  distinctUnique: ['abAb|', rx.distinctUnique({ key: upper }), 'ab--|'],
  whereIndex: ['abc|', rx.whereIndex((index) => index !== 1), 'a-c|'],
  whereType: ['a1b|', rx.whereType(Number), '-1-|'],
  ignoreElements: ['a#|', rx.ignoreElements(), '-#|'],
  skipLast: ['abc|', rx.skipLast(1), '---(ab|)'],
  takeLast: ['abc|', rx.takeLast(2), '---(bc|)'],
  skipUntil: ['a--b|', both((a, b) => a.transform(rx.skipUntil(b))), '---b|'],
  takeUntil: ['a--b|', both((a, b) => a.transform(rx.takeUntil(b))), 'a-|'],
  takeWhileInclusive: ['abc|', rx.takeWhileInclusive((text) => !isB(text)), 'a(b|)'],
  scan: ['123|', rx.scan((total, n) => total + n, 0), '136|'],
  mapIndexed: ['abc|', rx.mapIndexed((index) => index + 1), '123|'],
  groupBy: [
    'abA|',
    (a) =>
      a.transform(
        rx.groupBy(upper),
        rx.flatMap((group) => Stream.fromFuture(group.join())),
      ),
    '---(Pb|)',
    'aA',
  ],
  'startWith and endWith': ['-a|', rx.compose(rx.startWith('x'), rx.endWith('y')), 'xa(y|)'],
  defaultIfEmpty: ['-|', rx.defaultIfEmpty('x'), '-(x|)'],
  onErrorResume: [
    'a#b|',
    (a, cold) => a.transform(rx.onErrorResume(() => cold('---x|'))),
    'a-b-x|',
  ],
  onErrorReturn: ['a#b|', rx.onErrorReturn('x'), 'axb|'],
  closeOnError: ['a#b|', rx.closeOnError(), 'a(#|)'],
  max: ['132|', rx.max(), '---(3|)'],
  'min, of nothing': ['|', rx.min(), '(#|)'],
  sum: ['1#2|', rx.sum({ skipErrors: true }), '---(3|)'],
  average: ['1#3|', rx.average(), '-(#|)'],
  toListMultimap: [
    'abA|',
    rx.toListMultimap(upper),
    '---(P|)',
    new Map([
      ['A', ['a', 'A']],
      ['B', ['b']],
    ]),
  ],
  toSetMultimap: ['aa|', rx.toSetMultimap(upper), '--(P|)', new Map([['A', new Set('a')]])],
  toMap: ['aA|', rx.toMap(upper), '--(P|)', new Map([['A', 'A']])],
  firstOrDefault: ['-ab|', rx.firstOrDefault('x'), '-(a|)'],
  lastOrElse: ['|', rx.lastOrElse(() => 'x'), '(x|)'],
  singleOrElse: ['ab-|', rx.singleOrElse({ tooMany: () => 'x' }), '-(x|)'],
  shareReplay: [
    'ab--c|',
    (a) =>
      ((shared) => rx.merge([shared, rx.timer(0, 3).asyncExpand(() => shared.map(upper))]))(
        a.transform(rx.shareReplay({ maxSize: 1 })),
      ),
    'ab-B(cC)|',
  ],
  publishLast: ['ab|', (a) => a.transform(rx.publishLast()).refCount(), '--(b|)'],
};

describe('the operators, on virtual time', () => {
  const numbers = Object.fromEntries([...'123456789'].map((digit) => [digit, Number(digit)]));
  for (const [name, [input, apply, output, ...values]] of Object.entries(CASES)) {
    it(`${name} turns ${input || 'nothing'} into ${output}`, () =>
      marbles(
        ({ cold, expect }) => {
          expect(apply(cold(input, numbers), cold), output, {
            ...numbers,
            ...Object.fromEntries(values.map((value, index) => ['PQRS'[index], value])),
          });
        },
        { frames: 20 },
      ));
  }
});

describe('marbles', () => {
  it('fails with the diagram of what happened', () =>
    assert.rejects(
      marbles(({ hot, expect }) => expect(hot('-a-b|').map(upper), '-A--B|')),
      { actual: '-A-B|', expected: '-A--B|' },
    ));
  it('cancels at !', () =>
    marbles(({ expect }) =>
      expect(
        Stream.periodic(2, () => 'a'),
        '--a!',
      ),
    ));

  it('puts the real timers back', async () => {
    const before = [setTimeout, Date.now, performance.now];
    await assert.rejects(
      marbles(({ cold }) => cold('(a')),
      /do not pair/,
    );
    assert.deepEqual([setTimeout, Date.now, performance.now], before);
  });
});

describe('subjects and effects', () => {
  it('a BehaviorSubject gives its last event first, and can be asked for it', async () => {
    const subject = new rx.BehaviorSubject();
    assert.deepEqual(
      [subject.hasValue, subject.valueOrNull, subject.lastEventOrNull],
      [false, null, null],
    );
    assert.throws(() => subject.value, /no value yet/);
    subject.add(1);
    assert.equal(await subject.stream.first, 1);
    subject.addError('bad');
    assert.deepEqual(
      [subject.value, subject.error, subject.lastEventOrNull],
      [1, 'bad', { kind: 'error', error: 'bad' }],
    );
    await assert.rejects(subject.first, (error) => error === 'bad');
  });

  it('a ReplaySubject replays after it is closed, and a PublishSubject does not', async () => {
    const subjects = [new rx.ReplaySubject({ maxSize: 2 }), new rx.PublishSubject()];
    for (const subject of subjects) await rx.range(1, 3).pipe(subject);
    assert.deepEqual(
      [subjects[0].values, ...(await Promise.all(subjects.map((subject) => subject.toList())))],
      [[2, 3], [2, 3], []],
    );
  });

  it('a connectable stream waits for connect', async () => {
    const shared = rx.range(1, 2).transform(rx.publishBehavior(0));
    const all = shared.toList();
    await new Promise(setImmediate);
    shared.connect();
    assert.deepEqual([await all, shared.value], [[0, 1, 2], 2]);
  });

  it('effects run in the order of events, and using disposes last', async () => {
    const seen = [];
    const note = (name) => () => {
      seen.push(name);
    };
    const inner = () =>
      Stream.value(1).transform(
        rx.doOnListen(note('listen')),
        rx.doOnData(note('data')),
        rx.doOnDone(note('done')),
        rx.finalize(note('finalize')),
      );
    await rx.using(note('acquire'), inner, note('dispose')).drain();
    assert.deepEqual(seen, ['acquire', 'listen', 'data', 'done', 'finalize', 'dispose']);
  });

  it('single tells too few from too many', async () => {
    await assert.rejects(Stream.empty().transform(rx.singleOrElse()).first, rx.TooFewError);
    await assert.rejects(rx.range(1, 2).transform(rx.singleOrElse()).first, rx.TooManyError);
  });
});
