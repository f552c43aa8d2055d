import assert from 'node:assert/strict';
import { judges } from '../../support/cases';
import { watch } from '../../support/cli';

const PRELUDE = `import { EventEmitter, getEventListeners, on, once, setMaxListeners } from 'node:events';
import fs from 'node:fs';
import http from 'node:http';
import { PassThrough, Readable, Writable } from 'node:stream';
import { finished, pipeline } from 'node:stream/promises';
import { setTimeout as sleep } from 'node:timers/promises';
setMaxListeners(0);
const bus = new EventEmitter();
const { signal } = new AbortController();
const repeat = async (times, body) => { for (let i = 0; i < times; i++) { await body(i); await sleep(10); } };
`;

describe('emitters', () =>
  judges(PRELUDE, {
    'listeners pile up': {
      message: /^100 'tick' listeners made here are still live on 'bus'/,
      source: "await repeat(100, () => bus.on('tick', () => {})); // pile-up",
    },
    'the loser of a race piles up':
      "await repeat(100, () => Promise.race([once(bus, 'stop'), null])); // pile-up",
    'listeners that fire once, or are all removed, do not': `await repeat(100, (i) => {
      bus.once('a', () => {}).prependOnceListener('a', () => {}).emit('a');
      bus.on('b', () => {}).prependListener('c', () => {}).removeAllListeners(i % 2 ? 'b' : 'c').removeAllListeners();
    });`,
    'a listener on process outlives its owner': `class Screen {
      constructor() { process.on('SIGWINCH', () => this); } // outlived-owner
      destroy() {}
    }
    new Screen().destroy(); await sleep(700);`,
    'removing a look-alike is named': {
      message: /different function was passed/,
      source: `class View {
      constructor() { bus.on('x', this.draw.bind(this)); } // outlived-owner
      draw() {}
      dispose() { bus.off('x', this.draw.bind(this)); }
    }
    new View().dispose(); await sleep(700);`,
    },
    "an emitter's listeners on itself go with it": `class Job extends EventEmitter { constructor() { super(); this.on('x', () => {}); } close() {} }
    const job = new Job(); job.close(); await repeat(70, () => job.emit('x'));`,
    'an awaited event that never comes stalls': "await once(bus, 'ready'); // stalled",
    "an 'error' with no listener is blamed where it was made":
      "bus.emit('error', new Error('lost')); // uncaught-error",
    'a program sees its listeners as it added them': `const a = () => {};
    bus.on('x', a).once('x', a).on('removeListener', (type) => console.log(type)).off('x', a);
    console.log(bus, bus.rawListeners('x'), bus.on === bus.addListener, bus.on.name, bus.on.length, Object.keys(EventEmitter.prototype));
    bus.on('y', () => console.log(new Error().stack.split('\\n').slice(0, 4))).emit('y');
    try { bus.on('z', 1); } catch (error) { console.log(error.code); } // unseen`,
  }));

describe('event targets', () =>
  judges(PRELUDE, {
    'a duplicate is not added':
      "const same = () => {}; await repeat(100, () => signal.addEventListener('abort', same));",
    'once and a signal remove a listener': `const target = new EventTarget();
    await repeat(100, () => {
      const stop = new AbortController();
      target.addEventListener('a', () => {}, { once: true });
      target.addEventListener('b', () => {}, { signal: stop.signal });
      target.dispatchEvent(new Event('a')); stop.abort();
    });`,
    'a removal with another capture flag misses': `await repeat(100, () => {
      const each = () => {};
      signal.addEventListener('abort', each, true); // pile-up
      signal.removeEventListener('abort', each);
    });`,
    'a listener that hears events after its disposal is found': {
      message: /events? since/,
      source: `class View {
      constructor(target) { target.addEventListener('x', () => this); } // outlived-owner
      [Symbol.dispose]() {}
    }
    const target = new EventTarget();
    new View(target)[Symbol.dispose](); await repeat(70, () => target.dispatchEvent(new Event('x')));`,
    },
  }));

describe('Node streams', () => {
  judges(PRELUDE, {
    'a write that ignores back-pressure is blamed': `const slow = new Writable({ write: (_chunk, _encoding, next) => setTimeout(next, 10) });
      await repeat(100, () => {
        for (let i = 0; i < 20; i++) slow.write(Buffer.alloc(1000)); // buffer-growth
      });
      process.exit(0);`,
    'a push that ignores it is blamed': `const rows = new Readable({ objectMode: true, read() {} });
      await repeat(100, () => { for (let i = 0; i < 20; i++) rows.push(i); }); // buffer-growth`,
    'a pipeline with a slow end is in order': `const slow = new Writable({ write: (_chunk, _encoding, next) => setTimeout(next, 5) });
      await pipeline(fs.createReadStream(process.execPath, { end: 1e7 }), new PassThrough(), slow);`,
    'pipes to clients that are never unpiped pile up': `const log = new PassThrough();
      await repeat(100, () => log.pipe(new PassThrough()).on('data', () => {})); // pile-up`,
    'a file behind a transform stays open when the destination closes': `const middle = fs.createReadStream(process.execPath).pipe(new PassThrough());
      const end = new Writable({ write() { this.destroy(); } });
      middle.pipe(end); // orphaned-source
      await sleep(800);`,
    'a source that is piped on elsewhere is in order': `const file = fs.createReadStream(process.execPath, { end: 1e6 });
      const end = new Writable({ write() { this.destroy(); } });
      file.pipe(end); await once(end, 'close'); await finished(file.pipe(new Writable({ write: (_chunk, _encoding, next) => next() }))); await sleep(600);`,
    'files that are opened and never read are found': `const files = [];
      await repeat(120, () => files.push(fs.createReadStream(process.execPath))); // orphaned-source`,
    'files that are opened together, and read later, are not':
      'const files = Array.from({ length: 30 }, () => fs.createReadStream(process.execPath)); await sleep(900);',
    'waiting for a stream that nobody ends stalls': 'await finished(new PassThrough()); // stalled',
    'a wait that is over, or a read of one chunk, does not': `const half = new PassThrough().end('a');
      await finished(half, { readable: false });
      const chunks = Readable.from((function* () { for (;;) yield 1; })())[Symbol.asyncIterator]();
      await chunks.next();`,
    'a pipeline from one stalls':
      'await pipeline(new PassThrough(), new PassThrough().resume()); // stalled',
    'a loop over one stalls':
      'for await (const chunk of new PassThrough()) console.log(chunk); // stalled',
    'an error with no listener is blamed where the stream was made': {
      message: /ENOENT/,
      source: "fs.createReadStream('missing').pipe(new PassThrough()); // uncaught-error",
    },
  });

  it("keeps Node's own listeners out of sight", async () => {
    const { totals } = await watch(`${PRELUDE}
      const server = http.createServer((_request, response) => response.end('hello')).listen(0, '127.0.0.1', async () => {
        await new Promise((done) => http.get({ host: '127.0.0.1', port: server.address().port, agent: false, signal }, (response) => done(response.resume())));
        await sleep(1, 0, { signal });
        server.close();
      });`);
    assert.equal(totals.listened, 0);
  });
});

describe('web streams', () =>
  judges(PRELUDE, {
    'an enqueue that ignores desiredSize is blamed': `let queue;
    const body = new ReadableStream({ start: (controller) => void (queue = controller) });
    await repeat(100, () => { for (let i = 0; i < 20; i++) queue.enqueue(i); }); // buffer-growth`,
    'a write that ignores ready is blamed': `const writer = new WritableStream({ write: () => sleep(10) }).getWriter();
    await repeat(100, () => { for (let i = 0; i < 20; i++) writer.write(i); }); // buffer-growth
    process.exit(0);`,
    'a pipe with back-pressure is in order': `let left = 100;
    await new ReadableStream({ pull: (controller) => (left-- ? controller.enqueue(left) : controller.close()) })
      .pipeThrough(new TransformStream()).pipeTo(new WritableStream({ write: () => sleep(8) }));
    console.log(typeof TransformStreamDefaultController, typeof WritableStreamDefaultWriter);`,
    'loading TransformStream first leaves every global in place': {
      unseen: 'It subscribes to nothing.',
      source:
        'new TransformStream(); console.log(typeof TransformStreamDefaultController, typeof ReadableStream);',
    },
    'a pipe from a stream that nobody closes stalls':
      'await new ReadableStream().pipeTo(new WritableStream()); // stalled',
    'a pipe that fails with no catch is found': {
      message: /Error: cut/,
      source: `const body = new ReadableStream({ pull() { throw new Error('cut'); } });
    body.pipeTo(new WritableStream()); // uncaught-error`,
    },
  }));

describe('a program under npm test', () =>
  judges(PRELUDE, {
    'is watched, with its workers': {
      command: ['npm', 'test', '--silent'],
      files: {
        'package.json': '{ "scripts": { "test": "node start.cjs" } }',
        'start.cjs': "new (require('node:worker_threads').Worker)('./main.mjs');",
      },
      source: "await repeat(100, () => bus.on('tick', () => {})); // pile-up",
    },
  }));
