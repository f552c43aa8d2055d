import assert from 'node:assert/strict';
import { fixText } from '../../../src/lint/fixes';
import { lintText } from '../../../src/lint/lint';
import { fixes } from './run';

const PRELUDE = `import { EventEmitter } from 'node:events';
import { Subject, Subscription, interval, shareReplay, switchMap, takeUntil } from 'rxjs';
const news = new Subject();
const bus = new EventEmitter();
const held = () => console.log(news.observers.length + bus.listenerCount('a'));
const timers = () => console.log(process.getActiveResourcesInfo().filter((each) => each === 'Timeout').length);
const end = () => process.exit();
`;

describe('a fixed class', () => {
  fixes('a.ts', PRELUDE, {
    'releases what a Set, a list and a composite hold': {
      code: `class A {
  private readonly set = new Set<Subscription>();
  private list: Subscription[] = [];
  private all = new Subscription();
  constructor() {
    this.set.add(news.subscribe());
    this.list.push(news.subscribe());
    this.all.add(news.subscribe());
  }
  dispose() {}
}
new A().dispose();
held();`,
      before: '3',
      after: '0',
    },
    'works when its base calls a method before its fields are made': {
      code: `class Base { constructor() { (this as any).init(); } }
class A extends Base {
  init() {
    news.subscribe();
    bus.on('a', () => {});
  }
  dispose() {}
}
new A().dispose();
held();`,
      before: '2',
      after: '0',
    },
    'still hears what its teardown emits, and keeps its comments': {
      code: `class A {
  constructor() {
    // One.
    news.subscribe(console.log); // Two.
  }
  dispose() {
    news.next('bye'); // Three.
  }
}
new A().dispose();
held();`,
      before: 'bye 1',
      after: 'bye 0',
      shows: /One\.\n.*; \/\/ Two\.[^]*'bye'\); \/\/ Three\.\n/,
    },
    'removes a listener from a source that its teardown has let go of': {
      code: `class A {
  constructor(private hub: EventEmitter | null) {
    this.hub!.on('a', (value) => console.log(value));
  }
  dispose() {
    this.hub = null;
  }
}
new A(bus).dispose();
held();`,
      before: '1',
      after: '0',
    },
    'repeats the words of the call, where they stay the same': {
      code: `class A {
  private readonly onA = () => {};
  constructor() {
    bus.addListener('a', this.onA);
  }
  dispose = () => console.log('disposed');
}
new A().dispose();
held();`,
      before: 'disposed 1',
      after: 'disposed 0',
      shows: /bus\.removeListener\('a', this\.onA\)/,
    },
    'clears its intervals, also one that was never started': {
      code: `class A {
  private later?: NodeJS.Timeout;
  constructor() {
    setInterval(() => {}, 1000);
  }
  start() {
    this.later = setInterval(() => {}, 1000);
  }
  destroy() {}
}
new A().destroy();
timers();
end();`,
      before: '1',
      after: '0',
    },
    'ends a timer chain, by hand': {
      code: `class A {
  poll() {
    setTimeout(() => this.poll(), 1000);
  }
  destroy() {}
}
const a = new A();
a.poll();
a.destroy();
timers();
end();`,
      before: '1',
      after: '0',
      isByHand: true,
    },
    'clears the last heartbeat at each reconnect': {
      code: `class A {
  private beat?: NodeJS.Timeout;
  reconnect() {
    this.beat = setInterval(() => {}, 1000);
  }
}
const a = new A();
a.reconnect();
a.reconnect();
timers();
end();`,
      before: '2',
      after: '1',
    },
    'adds and removes the same function': {
      code: `class A {
  start() {
    bus.on('a', this.count.bind(this));
  }
  count() {}
  dispose() {
    bus.off('a', this.count.bind(this));
  }
}
const a = new A();
a.start();
a.dispose();
held();`,
      before: '1',
      after: '0',
    },
    'removes with the same capture flag': {
      code: `const target = new EventTarget();
const onA = () => console.log('heard');
target.addEventListener('a', onA, true);
target.removeEventListener('a', onA);
target.dispatchEvent(new Event('a'));`,
      before: 'heard',
      after: '',
    },
    'removes from the same target, by hand': {
      code: `Object.assign(globalThis, { window: new EventTarget(), document: new EventTarget() });
const onA = () => console.log('heard');
document.addEventListener('a', onA);
window.removeEventListener('a', onA);
document.dispatchEvent(new Event('a'));`,
      before: 'heard',
      after: '',
      isByHand: true,
    },
    'closes its channel, by hand': {
      code: `class A {
  readonly channel = new BroadcastChannel('a');
  constructor() { this.channel.onmessage = () => {}; }
  dispose() {}
}
const a = new A();
a.dispose();
try { a.channel.postMessage(1); console.log('open'); } catch { console.log('closed'); }
end();`,
      before: 'open',
      after: 'closed',
      isByHand: true,
    },
    'disconnects its observer': {
      code: `class A {
  private readonly marks = new PerformanceObserver(() => console.log('marked'));
  constructor() { this.marks.observe({ type: 'mark' }); }
  dispose() {}
}
new A().dispose();
performance.mark('a');`,
      before: 'marked',
      after: '',
    },
    'cancels a long timeout, by hand': {
      code: `class A {
  private expiry?: NodeJS.Timeout;
  constructor() {
    this.expiry = setTimeout(() => bus.emit('a'), 60_000);
  }
  dispose() {}
}
new A().dispose();
timers();
end();`,
      before: '1',
      after: '0',
      isByHand: true,
    },
    "releases a connection's interval at its close, by hand": {
      code: `const server = new EventEmitter();
server.on('connection', (socket) => {
  if (socket) {
    setInterval(() => {}, 1000);
  }
});
server.emit('connection', bus);
bus.emit('close');
timers();
end();`,
      before: '1',
      after: '0',
      isByHand: true,
    },
    'makes a function async, by hand': {
      code: `function load(id: number): Promise<void> {
  if (id < 0) throw new Error('now');
  return Promise.reject(new Error('later'));
}
process.on('unhandledRejection', () => console.log('uncaught'));
try { await Promise.all([1, -1].map(load)); } catch { console.log('caught'); }`,
      before: 'caught uncaught',
      after: 'caught',
      isByHand: true,
    },
    'completes its subject, by hand': {
      code: `class A {
  private readonly out = new Subject<void>();
  get changes() { return this.out.asObservable(); }
  dispose() {}
}
const a = new A();
a.changes.subscribe({ complete: () => console.log('done') });
a.dispose();`,
      before: '',
      after: 'done',
      isByHand: true,
    },
    'fires its notifier, and has it last in the pipe': {
      code: `class A {
  private readonly gone = new Subject<void>();
  constructor() {
    news.pipe(takeUntil(this.gone)).subscribe();
    news.pipe(takeUntil(this.gone), switchMap(() => news)).subscribe();
  }
  dispose() {
    this.gone.complete();
  }
}
const a = new A();
news.next(1);
a.dispose();
held();`,
      before: '3',
      after: '0',
    },
  });

  fixes('a.js', PRELUDE.replaceAll(';\n', '\n'), {
    'is valid without semicolons, and on one line': {
      code: `class A { constructor() { news.subscribe(); bus.on('a', () => {}) } dispose() { const a = 1 } }
class B {
  [Symbol.iterator]() {}
  constructor() {
    news.subscribe()
  }
  dispose() { /* Nothing yet. */ }
}
new A().dispose()
new B().dispose()
held()`,
      before: '3',
      after: '0',
      shows: /Nothing yet/,
    },
  });
});

describe('a fixed shareReplay', () => {
  const replaying = (args: string) => `const SIZE = { bufferSize: 1 };
const shared = interval(1).pipe(shareReplay(${args}));
const first = shared.subscribe((tick) => {
  if (tick !== 3) return;
  let replayed = 0;
  shared.subscribe(() => replayed++).unsubscribe();
  console.log(replayed);
  first.unsubscribe();
  setImmediate(() => end(timers()));
});`;
  const outcome = { before: '1 1', after: '1 0', isByHand: true };
  fixes('a.js', PRELUDE, {
    'keeps the bound of a named configuration': { code: replaying('SIZE'), ...outcome },
    'keeps the comments between its arguments': {
      code: replaying('\n  1, // The last price.\n  50000 // In ms.\n'),
      shows: /bufferSize: 1, \/\/ The last price\.\n {2}windowTime: 50000.* \/\/ In ms\./,
      ...outcome,
    },
  });
});

describe('--fix leaves to the user', () => {
  const inClass = (members: string, head = 'class A') => `${head} {\n${members}\n}`;
  const LISTENS = 'constructor() { news.subscribe(); }';
  const cases = {
    'an element that listens from its birth, and may be connected again': inClass(
      LISTENS,
      'class A extends HTMLElement',
    ),
    'a teardown that counts its users': inClass(
      `${LISTENS}\ndispose() { if (--this.users === 0) done(); }`,
    ),
    'a teardown that is told what to do': inClass(`${LISTENS}\ndispose(keepListening) {}`),
    'a teardown after which the class goes on': inClass(
      `${LISTENS}\ndestroy() {}\nreset() { this.destroy(); this.init(); }`,
    ),
    'a close that may be a pause': inClass(`${LISTENS}\nclose() {}`),
    'a teardown that is called without its object': `${inClass(`${LISTENS}\ndispose() {}`)}\nonExit(a.dispose);`,
    'a class that lists its own fields': inClass(
      `${LISTENS}\nsave() { return JSON.stringify(this); }\ndispose() {}`,
    ),
    'a subscribe that may not be of RxJS': `import { store } from './store';\n${inClass('constructor() { store.subscribe(show); }\ndispose() {}')}`,
    'a handler that other objects share': `function onKey() {}\n${inClass("constructor() { window.addEventListener('keydown', onKey); }\ndispose() {}")}`,
    'a list that holds other things too': inClass(
      'all = [];\nconstructor() { this.all.push(news.subscribe()); this.all.push(() => {}); }\ndispose() {}',
    ),
    'subscriptions of a loop, which may all be wanted':
      'let last;\nfor (const id of ids) {\n  last = news.subscribe();\n}',
    'a takeUntil that may only be meant to stop new work':
      'news.pipe(takeUntil(released), switchMap(() => interval(1))).subscribe();',
    'an effect that runs once behind a guard':
      "useEffect(() => {\n  if (started.current) return;\n  bus.on('a', () => {});\n});",
    'a function whose throw a caller may catch':
      'function load(id) { if (!id) throw id; return fetch(id); }\nPromise.all(ids.map(load));',
    'a subject that may be used after its end': inClass(
      '#out = new Subject();\nget out() { return this.#out.asObservable(); }\ndispose() {}',
    ),
  };
  for (const [title, code] of Object.entries(cases)) {
    it(title, () => {
      const text = PRELUDE + code;
      const offered = lintText('a.js', text).warnings.flatMap((warning) => warning.fixes());
      assert.deepEqual(
        offered.map(({ isSafe }) => isSafe),
        [false],
      );
      assert.equal(fixText('a.js', text).text, text);
    });
  }
});
