import assert from 'node:assert/strict';
import { judges } from '../../support/cases';
import { lineOf, watch } from '../../support/cli';

const prelude = (from: string) => `import { setTimeout as sleep } from 'node:timers/promises';
import { EventEmitter } from 'node:events';
import rx from '${from}';
import op from '${from}/operators${from === 'rxjs6' ? '/index.js' : ''}';
const bus = new rx.Subject();
const repeat = async (times, body) => { for (let i = 0; i < times; i++) { await body(i); await sleep(10); } };
`;

for (const from of ['rxjs', 'rxjs6']) {
  describe(`RxJS, as ${from}`, () =>
    judges(prelude(from), {
      'a pile-up is blamed on subscribe': {
        message: /^100 subscriptions made here are still live on 'bus'/,
        source:
          'await repeat(100, () => bus.pipe(op.map(String), op.share()).subscribe()); // pile-up',
      },
      'a pile-up is found behind combineLatest and fromEvent': `const emitter = new EventEmitter().setMaxListeners(0);
      await repeat(100, () => rx.combineLatest([rx.fromEvent(emitter, 'x'), rx.of(1)]).subscribe()); // pile-up`,
      'a pile-up is found in a subscription that a handler makes': `bus.subscribe(() => {
        rx.interval(1e5).subscribe(); // pile-up
      });
      await repeat(100, () => bus.next(1)); process.exit(0);`,
      'inner subscriptions pile up in mergeMap': {
        message: /mergeMap holds \d+ inner subscriptions to 'store'/,
        source: `const store = new rx.BehaviorSubject(0);
      bus.pipe(op.mergeMap(() => store)).subscribe(); // pile-up
      await repeat(100, () => bus.next(1));`,
      },
      'slow inner subscriptions do not':
        'bus.pipe(op.mergeMap(() => rx.timer(5000))).subscribe(); await repeat(100, () => bus.next(1)); process.exit(0);',
      'switchMap, take and NEVER leave nothing behind': `bus.pipe(op.switchMap(() => rx.interval(5))).subscribe();
      await repeat(100, () => { bus.pipe(op.take(1)).subscribe(); rx.NEVER.subscribe(); bus.next(1); }); process.exit(0);`,
      'a notifier that only completes is named': {
        message: /notifier completed without a value/,
        source: `class View {
        gone = new rx.Subject();
        constructor() { bus.pipe(op.takeUntil(this.gone)).subscribe(); } // outlived-owner
        ngOnDestroy() { this.gone.complete(); }
      }
      new View().ngOnDestroy(); await sleep(700);`,
      },
      'an operator after takeUntil is named': {
        message: /operator after it holds another/,
        source: `class View {
        gone = new rx.Subject();
        constructor() { new rx.BehaviorSubject(1).pipe(op.takeUntil(this.gone), op.switchMap(() => bus)).subscribe(); } // outlived-owner
        ngOnDestroy() { this.gone.next(); }
      }
      new View().ngOnDestroy(); await sleep(700);`,
      },
      'shareReplay keeps a timer': `const polls = rx.interval(10).pipe(op.shareReplay(1)); // orphaned-source
      polls.subscribe().unsubscribe(); await sleep(900); process.exit(0);`,
      'shareReplay of a subject is a cache':
        'const state = bus.pipe(op.shareReplay(1)); state.subscribe().unsubscribe(); await repeat(90, (i) => bus.next(i));',
      'shareReplay for each user of a subject is not': `await repeat(100, () => bus.pipe(
        op.shareReplay(1), // orphaned-source
      ).subscribe().unsubscribe());`,
      'an observable with no teardown is blamed where it is made': `const ticks = new rx.Observable((subscriber) => { // orphaned-source
        setInterval(() => subscriber.next(1), 10);
      });
      ticks.pipe(op.take(2)).subscribe(); await sleep(900); process.exit(0);`,
      'an observable that leaves a listener is one finding': `const emitter = new EventEmitter().setMaxListeners(0);
      const events = () => new rx.Observable((subscriber) => { // orphaned-source
        emitter.on('x', (value) => subscriber.next(value));
      });
      await repeat(100, () => { events().subscribe().unsubscribe(); emitter.emit('x'); });`,
      'an unbounded ReplaySubject grows': `const log = new rx.ReplaySubject(); // buffer-growth
      await repeat(100, () => { for (let i = 0; i < 20; i++) log.next(i); });`,
      'a bounded one does not': `const logs = [new rx.ReplaySubject(5000), new rx.ReplaySubject(Infinity, 5000)];
      await repeat(100, () => { for (let i = 0; i < 20; i++) logs.forEach((log) => log.next(i)); });`,
      'an unbounded shareReplay grows': `bus.pipe(op.shareReplay()).subscribe(); // buffer-growth
      await repeat(100, () => { for (let i = 0; i < 20; i++) bus.next(i); });`,
      'zip holds the faster input': {
        message: /^2,000 events are waiting in zip/,
        source: `rx.zip(bus, rx.NEVER).subscribe(); // buffer-growth
      await repeat(100, () => { for (let i = 0; i < 20; i++) bus.next(i); });`,
      },
      'mergeMap holds what is over its limit': {
        message: /^1,998 events are waiting in mergeMap/,
        source: `bus.pipe(op.mergeMap(() => rx.NEVER, 2)).subscribe(); // buffer-growth
      await repeat(100, () => { for (let i = 0; i < 20; i++) bus.next(i); });`,
      },
      'toPromise on a subject that never completes stalls': 'await bus.toPromise(); // stalled',
      'an error with no handler is found': {
        message: /^Error: bad\./,
        source: `bus.pipe(op.map(() => { throw new Error('bad'); }))
      .subscribe(); // uncaught-error
      bus.next(1);`,
      },
      'an error that a handler throws is found': `bus.subscribe({ error() {}, next() {
        throw new Error('bad'); // uncaught-error
      } });
      bus.next(1);`,
      'subscriptions and subjects look the same to the program': `const made = bus.pipe(op.map(String)).subscribe();
      console.log(made, bus, new rx.Observable(() => {}), rx.of.name, op.map.length, Object.keys(rx), JSON.stringify(new rx.BehaviorSubject(1)));
      rx.of(1, 2).subscribe(bus); console.log(made.closed);`,
    }));
}

describe('RxJS', () => {
  it('names the operators that an error passed', async () => {
    const source = `import { Subject, filter, map, tap } from 'rxjs';
      const source = new Subject();
      source.pipe(
        filter(Boolean),
        map(() => { throw new RangeError('bad'); }),
        tap(() => {}),
      ).subscribe();
      source.next(1);`;
    const {
      findings: [{ related }],
    } = await watch(source);
    const story = related.map(({ message, location }) => `${message} ${location.line}`);
    assert.deepEqual(story, [
      'It was thrown here 5',
      'It came from map 5',
      'It passed tap 6',
      'It was listened to here 7',
    ]);
  });

  it("blames the user's line for a subscription that a dependency makes", async () => {
    const files = {
      'node_modules/binder/index.js':
        'exports.bind = (source, target) => { source.subscribe((value) => { target.value = value; }); };',
    };
    const source = `const { Subject } = require('rxjs');
      const { bind } = require('binder');
      const bus = new Subject();
      let left = 100;
      const timer = setInterval(() => (left-- ? bind(bus, {}) : clearInterval(timer)), 10);`;
    assert.deepEqual((await watch(source, { name: 'main.cjs', files })).verdicts, [
      `pile-up ${lineOf(source, 'setInterval')}`,
    ]);
  });

  judges(prelude('rxjs'), {
    'a chain that crosses two copies is one subscription to blame': `import old from 'rxjs6';
      const legacy = new old.Subject();
      await repeat(100, () => rx.from(legacy).pipe(op.map(String)).subscribe()); // pile-up`,
    'a debugger statement does not stop a program whose owners are watched': `class View { constructor() { bus.subscribe(() => this).unsubscribe(); } dispose() {} }
      new View(); debugger; new View().dispose(); console.log('went on');`,
  });
});
