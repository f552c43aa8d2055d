import { judges } from '../../support/cases';

const PRELUDE = `import { spawn } from 'node:child_process';
import { createSocket } from 'node:dgram';
import { EventEmitter, once } from 'node:events';
import { createWriteStream, watch } from 'node:fs';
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

describe('what a program opens in Node', () => {
  judges(PRELUDE, {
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
