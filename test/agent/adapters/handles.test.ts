import { join } from 'node:path';
import { judges } from '../../support/cases';
import { ROOT } from '../../support/workspace';

const PRELUDE = `import { spawn } from 'node:child_process';
import { createSocket } from 'node:dgram';
import { EventEmitter, once } from 'node:events';
import { createWriteStream, unwatchFile, watch, watchFile } from 'node:fs';
import net from 'node:net';
import { PassThrough, Readable, Transform, Writable } from 'node:stream';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { MessageChannel } from 'node:worker_threads';
const server = net.createServer((socket) => socket.resume().unref()).unref();
await once(server.listen(0, '127.0.0.1'), 'listening');
const finish = () => sleep(1000).then(() => process.exit(0));
`;

const opening = (mark: string, teardown: string): string => `class Service {
  constructor() {
    this.socket = net.connect(server.address().port, '127.0.0.1'); // ${mark}
    this.datagrams = createSocket('udp4'); // ${mark}
    this.log = createWriteStream('log'); // ${mark}
    this.watcher = watch('.'); // ${mark}
    this.child = spawn('sleep', ['3'], { stdio: 'ignore' }); // ${mark}
  }
  dispose() { ${teardown} }
}
const service = new Service();
await sleep(150);
service.dispose();
await finish();`;

const portOwner = (mark: string, teardown: string): string => `class Client {
  channel = new MessageChannel();
  constructor() { this.channel.port1.on('message', () => this); } // ${mark}
  dispose() { ${teardown} }
}
new Client().dispose();
await finish();`;

const poller = (mark: string, teardown: string): string => `class Settings {
  reload = () => this;
  constructor() {
    watchFile('.', this.reload); // ${mark}
    this.channel = new BroadcastChannel('settings');
    this.channel.addEventListener('message', this.reload); // ${mark}
  }
  dispose() { ${teardown} }
}
const [first, second] = [new Settings(), new Settings()];
globalThis.kept = [first, second];
await sleep(150);
first.dispose();
await finish();`;

describe('what a program opens in Node', () => {
  judges(PRELUDE, {
    'is a polled file or a channel, whose listener outlives its owner': poller(
      'outlived-owner',
      '',
    ),
    'is a polled file or a channel, which another owner goes on using': poller(
      'seen',
      "unwatchFile('.', this.reload); this.channel.close();",
    ),
    'outlives an owner that does not close it': opening('outlived-owner', ''),
    'is released by closing it': opening(
      'seen',
      'this.socket.end(); this.datagrams.close(); this.log.end(); this.watcher.close(); this.child.kill();',
    ),
    "is not its opener's, when it is returned": `class Files {
      open() { return createWriteStream('log'); } // seen
      dispose() {}
    }
    const files = new Files();
    globalThis.kept = files.open();
    files.dispose();
    await finish();`,
    'piles up as the files that a package opens later, and never closes': {
      files: {
        'node_modules/uploads/index.js': `module.exports = (name) => {
        new (require('node:events'))().on('ready', () => {});
        setImmediate(() => (globalThis[name] = require('node:fs').createWriteStream(name)));
      };`,
      },
      source: `import receive from 'uploads';
      for (let count = 0; count < 40; count++) await sleep(30).then(() => receive('file' + count)); // pile-up
      process.exit(0);`,
    },
    'may give its last output after it has been killed': `class Runner {
      constructor() {
        this.child = spawn('sh', ['-c', 'trap "sleep 0.8; echo bye; exit" TERM; echo up; while :; do sleep 0.05; done']);
        this.child.stdout.on('data', (chunk) => console.log(String(chunk)));
      }
      dispose() { this.child.kill(); }
    }
    const runner = new Runner();
    await once(runner.child.stdout, 'data');
    runner.dispose();`,
    'outlives an owner that listens to its own port and leaves it open': portOwner(
      'outlived-owner',
      '',
    ),
    'is released with the port, from either end': portOwner('seen', 'this.channel.port2.close();'),
    'outlives its request, where the handler only waits for it': `import http from 'node:http';
    const proxy = http.createServer(async (request, response) => {
      const upstream = net.connect(server.address().port, '127.0.0.1'); // outlived-owner
      await once(upstream, 'connect');
      response.end();
    });
    await once(proxy.listen(0, '127.0.0.1'), 'listening');
    for (let count = 0; count < 3; count++) await fetch('http://127.0.0.1:' + proxy.address().port);
    await finish();`,
    'may be copied in the background after its request has been answered': `import http from 'node:http';
    import { createReadStream } from 'node:fs';
    const slow = () => new Writable({ highWaterMark: 1, write: (chunk, _, done) => setTimeout(done, 50) });
    const uploads = http.createServer((request, response) => {
      createReadStream('main.mjs', { highWaterMark: 4 }).pipe(slow()); // seen
      const file = createReadStream('main.mjs', { highWaterMark: 4 });
      file.on('data', () => sleep(50, file.pause()).then(() => file.resume()));
      response.end();
    });
    await once(uploads.listen(0, '127.0.0.1'), 'listening');
    for (let count = 0; count < 3; count++) await fetch('http://127.0.0.1:' + uploads.address().port);
    await finish();`,
    'may be released by work that goes on after its request': `import http from 'node:http';
    const bus = new EventEmitter();
    const jobs = http.createServer(async (request, response) => {
      response.end();
      const mail = net.connect(server.address().port, '127.0.0.1'); // seen
      mail.on('data', () => mail.end());
      const log = createWriteStream('log'); // seen
      const progress = setInterval(() => log.write('.'), 50); // seen
      const cancel = () => {};
      bus.on('cancel', cancel);
      await sleep(60_000);
      bus.off('cancel', cancel);
      clearInterval(progress);
      log.end();
    });
    await once(jobs.listen(0, '127.0.0.1'), 'listening');
    for (let count = 0; count < 3; count++) await fetch('http://127.0.0.1:' + jobs.address().port);
    await finish();`,
    'piles up as the listeners of interfaces that are never closed': `import { createInterface } from 'node:readline';
    const input = new PassThrough().setMaxListeners(0);
    for (let count = 0; count < 40; count++) {
      createInterface({ input }).close();
      createInterface({ input }); // pile-up
      await sleep(30);
    }`,
    "has a port's listeners removed all at once": `const { port1, port2 } = new MessageChannel();
    setInterval(() => port2.postMessage(1), 20);
    class View {
      constructor() { port1.on('message', () => {}); }
      dispose() { port1.removeAllListeners('message'); }
    }
    new View().dispose();
    new View().dispose();
    await finish();`,
  });
});

describe('a wait or a queue in Node', () => {
  judges(PRELUDE, {
    'is stalled in a pipe whose last stream nobody reads': {
      source: `const save = new Transform({ objectMode: true, transform: (row, _, done) => done(null, row) });
      Readable.from(Array.from({ length: 200 }, (_, id) => ({ id }))).pipe(save); // stalled`,
      message: /'save' is full, and nothing reads it/,
    },
    'is stalled in a consumer of a stream that never ends':
      'text(new PassThrough()).then(console.log); // stalled',
    'is no fault in a function whose caller stops waiting for it': `const peer = new EventEmitter();
      async function reply() { return (await once(peer, 'reply'))[0]; } // seen
      Promise.race([reply(), sleep(100, 'no reply')]).then(console.log);`,
    'is stalled in an operator that waits for a store to complete': {
      source: `import { BehaviorSubject, forkJoin, Subject, take } from 'rxjs';
      const store = new BehaviorSubject(1);
      const shutdown = new Subject();
      forkJoin([store, store]).subscribe(console.log); // stalled
      forkJoin([store.pipe(take(1))]).subscribe(console.log);
      forkJoin([shutdown]).subscribe(console.log);`,
      message: /forkJoin has its values, and emits nothing until 'store' completes/,
    },
    'stays a finding after it has drained, if back-pressure was ignored for long': `const disk = new Writable({ write: (chunk, _, done) => setTimeout(done, globalThis.isDone ? 0 : 100) });
      for (let page = 0; page < 60; page++) {
        disk.write(Buffer.alloc(128 * 1024)); // buffer-growth
        await sleep(20);
      }
      globalThis.isDone = true;
      await once(disk.end(), 'finish');`,
  });
});

describe("a stream that only looks like Node's", () => {
  const packages = join(ROOT, 'test/agent/packages/node_modules');
  judges(
    `import { createRequire } from 'node:module';
import { setTimeout as sleep } from 'node:timers/promises';
const require = createRequire(${JSON.stringify(`${packages}/`)});
`,
    Object.fromEntries(
      ['streamx', 'readable-stream'].flatMap((name) => [
        [
          `has a growing queue found, in ${name}`,
          `const slow = new (require('${name}').Writable)({ write() {} });
      for (let count = 0; count < 60; count++) {
        slow.write(Buffer.alloc(64 * 1024)); // buffer-growth
        await sleep(20);
      }`,
        ],
        [
          `has a wait that can never end found, in ${name}`,
          `const rows = new (require('${name}').Readable)({ read(done) { if (typeof done === 'function') done(); } });
      rows.push('first');
      (async () => {
        for await (const row of rows) console.log(String(row)); // stalled
        console.log('done');
      })();`,
        ],
        [
          `is left alone when it is piped to its end, in ${name}`,
          `const { Readable, Writable } = require('${name}');
      const sink = new Writable({ objectMode: true, write: (...args) => setTimeout(args.at(-1), 1) });
      Readable.from(Array.from({ length: 200 }, String)).pipe(sink); // seen`,
        ],
      ]),
    ),
  );
});

describe('a stream whose own count is no whole number', () => {
  judges(PRELUDE, {
    'is watched as if it were empty': `const stream = new PassThrough().on('error', () => {});
      stream._readableState.length = -1;
      stream._writableState.length = -1.5;
      await sleep(300);`,
  });
});

describe('a backlog behind ws.send', () => {
  judges('', {
    'is blamed on the send, and is not told about write()': {
      name: 'main.cjs',
      source: `const { WebSocket, WebSocketServer } = require(${JSON.stringify(join(ROOT, 'node_modules/ws'))});
      const server = new WebSocketServer({ host: '127.0.0.1', port: 0 }, () => {
        const client = new WebSocket('ws://127.0.0.1:' + server.address().port);
        client.on('open', () => client.pause());
      });
      server.on('connection', (socket) => {
        setInterval(() => socket.send(Buffer.alloc(512 * 1024)), 20); // buffer-growth
        setTimeout(() => process.exit(0), 2500);
      });`,
      message: /^(?!.*write\(\)).*ws \d+\.\d+.* Wait while ws is behind/,
    },
  });
});

describe('listeners that grow in number', () => {
  judges(`${PRELUDE}const bus = new EventEmitter().setMaxListeners(0);\n`, {
    "are a pile-up when another's handler adds the same one each time": {
      source: `bus.on('connect', () => {
        bus.on('chat', () => {}); // pile-up
      });
      bus.on('connect', (room) => bus.on('chat', () => room));
      for (let count = 0; count < 4; count++) await sleep(100).then(() => bus.emit('connect', count));
      await finish();`,
      message: /adds one each time that it runs/,
    },
    'name a removal that lacks the capture flag': {
      source: `const target = new EventTarget();
      setInterval(() => target.dispatchEvent(new Event('x')), 50);
      class View {
        draw = () => {};
        constructor() { target.addEventListener('x', this.draw, true); } // outlived-owner
        dispose() { target.removeEventListener('x', this.draw); }
      }
      new View().dispose();
      await finish();`,
      message: /another capture flag/,
    },
  });
});
