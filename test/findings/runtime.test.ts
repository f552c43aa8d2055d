import { judges } from '../support/cases';

const PRELUDE = `import { setTimeout as sleep } from 'node:timers/promises';
import { Scope, Stream, StreamController } from 'streamscope';
const bus = StreamController.broadcast();
const repeat = async (times, body) => { for (let i = 0; i < times; i++) { await body(i); await sleep(10); } };
`;

describe('findings in our own runtime', () => {
  describe('pile-up', () =>
    judges(PRELUDE, {
      'is found where subscriptions keep growing': {
        source: 'await repeat(100, () => bus.stream.map(String).listen()); // pile-up',
        message:
          /^100 subscriptions made here are still live on 'bus', and none was ever cancelled\./,
      },
      'is found where only some paths cancel': `await repeat(160, (i) => {
      const made = bus.stream.listen(); // pile-up
      if (i % 4) made.cancel();
    });`,
      'is found where each has a timer of its own': `await repeat(100, () => Stream.periodic(50).listen()); // pile-up
      process.exit(0);`,
      'is blamed on the listener, not on the controller that serves it': `function prices() {
      const own = new StreamController({ onListen() { own.onCancel = ((up) => () => up.cancel())(bus.stream.listen((x) => own.add(x))); } });
      return own.stream;
    }
    await repeat(100, () => prices().listen()); // pile-up`,
      'is not a thousand listeners made at start-up':
        'await repeat(10, () => { for (let i = 0; i < 100; i++) bus.stream.listen(); }); await sleep(900);',
      'is not a window of listeners that slides':
        'await repeat(150, () => { const made = bus.stream.listen(); setTimeout(() => made.cancel(), 700).unref(); });',
      'is not listeners that go with their own source':
        'await repeat(100, () => StreamController.broadcast().stream.listen());',
      'clears when they are cancelled':
        'const made = []; await repeat(100, () => made.push(bus.stream.listen())); made.forEach((each) => each.cancel());',
      'is silenced by a comment with a reason':
        '// streamscope-ignore pile-up -- one for each row, for good\nawait repeat(100, () => bus.stream.listen());',
      'is not silenced by a comment without one':
        '// streamscope-ignore pile-up\nawait repeat(100, () => bus.stream.listen()); // pile-up',
    }));

  describe('outlived-owner', () =>
    judges(PRELUDE, {
      'is found from one instance': {
        message:
          /^View was disposed, and this subscription is still live \(1 event since\)\. .* in View\.dispose\(\)\./,
        source: `class View {
      constructor() { bus.stream.listen(() => this.draw()); } // outlived-owner
      draw() {}
      dispose() {}
    }
    new View().dispose();
    await sleep(600);
    bus.add(1);`,
      },
      'is found for a teardown that is inherited, and for Symbol.dispose': `class Base { [Symbol.dispose]() {} }
    class View extends Base {
      open() { bus.stream.listen(() => this); return this; } // outlived-owner
    }
    new View().open()[Symbol.dispose]();
    await sleep(600);`,
      'is found for the one instance that forgets': `class View {
      constructor() { this.made = bus.stream.listen(); } // outlived-owner
      destroy(isForgetful) { if (!isForgetful) this.made.cancel(); }
    }
    await repeat(30, (i) => new View().destroy(i === 17));
    await sleep(600);`,
      'is found for what a Scope was not given': `const scope = new Scope({ label: 'Screen' });
    scope.listen(bus.stream);
    scope.run(() => bus.stream.listen()); // outlived-owner
    await scope.dispose();
    await sleep(600);`,
      'is not a cancel that comes a little later': `class View {
      constructor() { this.made = bus.stream.listen(); }
      async dispose() { await sleep(100); this.made.cancel(); }
    }
    await repeat(80, (i) => { new View().dispose(); bus.add(i); });`,
      "is not a listener on the owner's own controller": `class View {
      changes = StreamController.broadcast();
      constructor() { this.changes.stream.listen(); }
      dispose() { this.changes.add('gone'); }
    }
    const views = [new View(), new View()];
    views.forEach((view) => view.dispose());
    await sleep(800);`,
      'is not a dialog that close only hides': `class Dialog {
      constructor() { bus.stream.listen(() => this); }
      open() {}
      close() {}
    }
    new Dialog().close();
    await repeat(70, (i) => bus.add(i));`,
      'is not the subscription of another instance': `class View {
      constructor(depth) { this.made = bus.stream.listen(); if (depth) new View(depth - 1).dispose(); }
      dispose() { this.made.cancel(); }
    }
    new View(2);
    await repeat(70, (i) => bus.add(i));`,
    }));

  describe('orphaned-source', () =>
    judges(PRELUDE, {
      'is found for a timer behind a cancelled controller': `const ticks = new StreamController({ onListen: () => setInterval(() => ticks.add(1), 20) }); // orphaned-source
      await ticks.stream.first; await sleep(900); process.exit(0);`,
      'is found for a clean-up that asBroadcastStream keeps from running': `const socket = new StreamController({ onCancel() {} });
      const shared = socket.stream.asBroadcastStream(); // orphaned-source
      shared.listen().cancel(); await sleep(800);`,
      'is not a source that onCancel pauses': `const shared = Stream.periodic(10).asBroadcastStream({ onCancel: (source) => source.pause() });
      await shared.first; await sleep(800);`,
      'is not a producer that soon stops':
        'const once = new StreamController(); once.stream.first; await repeat(10, (i) => once.add(i)); await sleep(900);',
      'is not a broadcast that nobody hears':
        'bus.stream.listen().cancel(); await repeat(90, (i) => bus.add(i));',
    }));

  describe('buffer-growth', () =>
    judges(PRELUDE, {
      'is found with no listener': {
        message: /waiting in 'log'.*nobody listens/,
        source: `const log = new StreamController();
      await repeat(100, () => { for (let i = 0; i < 20; i++) log.add(i); }); // buffer-growth`,
      },
      'is found behind a paused broadcast listener': {
        message: /listener is paused/,
        source: `bus.stream.map(String).listen().pause();
      await repeat(100, () => { for (let i = 0; i < 20; i++) bus.add(i); }); // buffer-growth`,
      },
      'is not a buffer that drains': `const log = new StreamController();
      await repeat(100, () => { for (let i = 0; i < 20; i++) log.add(i); });
      log.close(); await log.stream.drain();`,
      'is not a buffer that stays the same':
        'const log = new StreamController(); for (let i = 0; i < 5000; i++) log.add(i); await sleep(900);',
    }));

  describe('stalled', () =>
    judges(PRELUDE, {
      'is found for a close that nobody hears': 'await new StreamController().close(); // stalled',
      'is found for a loop with work after it': `async function main() {
      for await (const each of bus.stream) console.log(each); // stalled
      console.log('finished');
    }
    main();`,
      'is found for a pause that is never resumed': `const made = Stream.periodic(10).listen();
      made.pause(); made.pause(); // stalled
      made.resume();`,
      'is found for a cancel that never finishes': `const made = Stream.generate(async function* () { await new Promise(() => {}); }).listen();
      await sleep(10);
      await made.cancel(); // stalled`,
      'is found while the program runs, once the wait is garbage': {
        command: ['node', '--expose-gc', 'main.mjs'],
        source: `async function load() {
      await new StreamController().stream.toList(); // stalled
    }
    load(); await sleep(250); gc(); await sleep(250); process.exit(0);`,
      },
      'is not a close that nobody awaits': 'new StreamController().close();',
      'is not a loop that listens in the background':
        'async function log() {\n  for await (const each of bus.stream) console.log(each);\n}\nlog();',
      'is not the loser of a race': 'await Promise.race([bus.stream.first, sleep(10)]);',
      'is not a wait that an exit cuts short':
        'setTimeout(() => process.exit(0), 600); await bus.stream.toList();',
    }));

  describe('uncaught-error', () =>
    judges(PRELUDE, {
      'is found with its message': {
        message: /^RangeError: bad 1\. It reached/,
        source: `Stream.value(1).map((n) => { throw new RangeError('bad ' + n); })
      .listen(); // uncaught-error`,
      },
      'is found for a listener that throws': {
        message: /thrown by this listener/,
        source:
          "Stream.value(1).listen(() => { throw 'text'; }, { onError() {} }); // uncaught-error",
      },
      'is found where the program survives it': `process.on('uncaughtException', ({ message }) => console.log(message));
      bus.stream.listen(); // uncaught-error
      bus.addError(new Error('one')); bus.addError(new Error('two'));`,
      'is not an error that a promise carries':
        "await Stream.error(new Error('caught')).first.catch(() => {});",
    }));
});
