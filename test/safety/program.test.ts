import assert from 'node:assert/strict';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { judges } from '../support/cases';
import { execute, launch, streamscope } from '../support/cli';
import { ROOT, scratch, workspace } from '../support/workspace';

const BUSY = `const { EventEmitter } = require('node:events');
const { Subject, map } = require('rxjs');
const [bus, subject] = [new EventEmitter().setMaxListeners(0), new Subject()];
let [round, heard] = [0, 0];
const timer = setInterval(() => {
  for (let i = 0; i < 300; i++) { bus.on('x', () => heard++); subject.pipe(map(String)).subscribe(() => heard++); }
  bus.emit('x'); subject.next(1);
  console.log(heard);
  if (++round < 40 || process.argv[2]) return;
  clearInterval(timer);
  console.error('own words');
  process.exitCode = 3;
}, 10);`;

/** Each does something to a program's connection. */
const COLLECTORS = {
  'is absent': undefined,
  'reads nothing': (socket) => socket.pause(),
  'is killed half-way': (socket) => socket.once('data', () => socket.destroy()),
  'sends garbage': (socket) =>
    socket
      .resume()
      .write(
        `\0\u00ff{"id":1}\nnull\n{"id":2,"type":"break","on":"depth","sites":7}\n{"id":3,"type":"peek"}\n${'['.repeat(1e6)}\n`,
      ),
};

describe('a watched program', () => {
  const cwd = workspace({ 'main.cjs': BUSY });

  for (const [fate, onConnection] of Object.entries(COLLECTORS)) {
    it(`has the same output, exit code and signals when the collector ${fate}`, async () => {
      const address = join(scratch(), 'socket');
      const server = createServer((socket) => onConnection(socket.on('error', () => {})));
      if (onConnection) await once(server.listen(address), 'listening');
      const env = { ...process.env, STREAMSCOPE_ADDRESS: address, STREAMSCOPE_TOKEN: 'token' };
      const watched = ['node', '--require', 'streamscope/register', 'main.cjs'];
      assert.deepEqual(
        ...(await Promise.all([
          execute(watched, { cwd, env }),
          execute(['node', 'main.cjs'], { cwd }),
        ])),
      );
      const endless = launch([...watched, 'endless'], { cwd, env });
      await endless.printed(/(?:\d+\n){25}/);
      endless.child.kill('SIGINT');
      assert.equal((await endless.ended).signal, 'SIGINT');
      server.close();
    });
  }

  const LEAK =
    "for (let i = 0; i < 100; i++) { bus.on('x', () => {}); await sleep(10); } // pile-up";
  judges(
    `import { EventEmitter } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
const bus = new EventEmitter().setMaxListeners(0);
`,
    {
      'is judged the same when it freezes the prototypes': `console.log('loads what it needs first');
      for (const type of [Object, Array, Function, Promise, Error, Map, Set, EventTarget]) Object.freeze(type.prototype);
      const { Subject } = await import('rxjs').catch(() => ({}));
      console.log(Subject && new Subject().subscribe().closed);
      ${LEAK}`,
      'runs the same when it freezes the prototype of emitters': {
        unseen: 'Node itself can make no socket after this.',
        source: `console.log('loads what it needs first');
      Object.freeze(EventEmitter.prototype);
      bus.on('x', console.log); await sleep(300); bus.emit('x', 'heard');`,
      },
      'is judged the same when it fakes the timers and clocks': `Object.assign(globalThis, { setTimeout: null, setInterval: null, queueMicrotask: null });
      Date.now = performance.now = process.hrtime = () => 0;
      ${LEAK}`,
      'keeps its own uncaughtException handler': `process.on('uncaughtException', (error) => console.log(error.message, process.listenerCount('uncaughtException')));
      setImmediate(() => { throw new Error('mine'); });
      ${LEAK}`,
      'keeps its own formatter of stacks': `Error.stackTraceLimit = 2;
      Error.prepareStackTrace = (error) => error.message;
      ${LEAK}
      console.log(new Error('mine').stack, Error.stackTraceLimit);`,
      'runs under frozen intrinsics': {
        command: ['node', '--frozen-intrinsics', '--no-warnings', 'main.mjs'],
        source: LEAK,
      },
    },
  );

  it('keeps its own NODE_OPTIONS', async () => {
    const env = { ...process.env, NODE_OPTIONS: '--require ./first.cjs --title=mine' };
    const { stdout } = await streamscope(['run', '--', 'node', '-p', 'process.title'], {
      cwd: workspace({ 'first.cjs': "console.log('first');" }),
      env,
    });
    assert.match(stdout, /first\nmine\n$/);
  });

  const DEATHS = {
    'is killed with SIGKILL':
      "(await import('node:child_process')).execFileSync('kill', ['-KILL', String(process.pid)]);",
    'runs out of memory': 'for (const held = []; ;) held.push(new Array(1e5).fill(1));',
  };
  for (const [death, code] of Object.entries(DEATHS)) {
    it(`leaves its findings, and a recording that opens, when it ${death}`, async () => {
      const folder = workspace({
        'main.mjs': `${readFileSync(join(ROOT, 'examples/listener-never-cancelled/bug.mjs'), 'utf8')}console.log(process.env.STREAMSCOPE_TOKEN);${code}`,
      });
      const live = await streamscope(
        [
          'run',
          '--record',
          'run.streamscope',
          '--report',
          'live.json',
          '--',
          'node',
          '--max-old-space-size=60',
          'main.mjs',
          '1',
        ],
        { cwd: folder },
      );
      const replayed = await streamscope(['report', 'run.streamscope'], { cwd: folder });
      assert.ok(live.signal);
      for (const text of [live.stderr, replayed.stdout])
        assert.match(text, /outlived-owner: TickerView/);
      const token = live.stdout.trim().split('\n').at(-1);
      for (const text of [
        live.stderr,
        ...['run.streamscope', 'live.json'].map((name) => readFileSync(join(folder, name), 'utf8')),
      ])
        assert.ok(token.length > 30 && !text.includes(token));
    });
  }
});
