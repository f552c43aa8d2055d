import assert from 'node:assert/strict';
import { node } from '../../scripts/tools.mjs';
import { judges } from '../support/cases';
import { execute, watch } from '../support/cli';

const PRELUDE = "const { EventEmitter } = require('node:events');\n";

const ROWS = `const bus = new EventEmitter();
class Row {
  constructor() {
    this.redraw = () => {};
    bus.on('theme', this.redraw);
    bus.on('locale', this.redraw);
  }
  dispose() {
    bus.off('theme', this.redraw);
    bus.off('locale', this.redraw);
  }
}
for (let row = 0; row < 10000; row++) new Row().dispose();
console.log('done');`;

const THROWAWAY_EMITTERS = `let sum = 0;
for (let item = 0; item < 10000; item++) {
  const rows = new Array(10000).fill(item);
  const parser = new EventEmitter();
  parser.on('row', (index) => { sum += rows[index]; });
  parser.emit('row', 1);
}
console.log(sum, process.memoryUsage().heapUsed < 300e6);`;

const EXIT_LISTENERS = `for (let i = 0; i < 10; i++) process.on('exit', () => {});
process.on('warning', (warning) => console.log(warning.name));
console.log(process.eventNames().map((name) => [name, process.listenerCount(name)]));`;

describe('the agent', () => {
  for (const version of ['20', '22', '24']) {
    describe(`on Node ${version}`, () => {
      const command = [];
      before(function () {
        this.timeout(600_000);
        command.push(version === '20' ? process.execPath : node(version), 'main.cjs');
      });
      judges(
        PRELUDE,
        {
          'lets a program make and dispose 10,000 owners': ROWS,
          'keeps the garbage of a batch that never yields out of memory, and says what that cost': {
            source: THROWAWAY_EMITTERS,
            gaps: [/counted but not followed/],
          },
          'adds no listener to process': EXIT_LISTENERS,
          'leaves the names of the frames of the loader, and of a handler of errors': `new EventEmitter().on('x', () => {});
          console.log(new Error().stack);
          process.on('uncaughtException', () => console.log(new Error().stack));
          throw new Error('mine');`,
          'reports an error that nothing catches, with a wrapped process.emit': `const { emit } = process;
          process.emit = function (...args) { return emit.apply(this, args); };
          process.on('uncaughtExceptionMonitor', (error) => console.log(error.code));
          require('node:fs').createReadStream('missing'); // uncaught-error`,
        },
        { name: 'main.cjs', command, atOnce: 2 },
      );
    });
  }

  judges(
    PRELUDE,
    {
      'is not seen by spies on sockets, files and timers': `const net = require('node:net');
      const calls = [];
      for (const [holder, name] of [[net.Socket.prototype, 'connect'], [net.Socket.prototype, 'write'], [require('node:fs'), 'openSync']]) {
        const original = holder[name];
        holder[name] = function (...args) { calls.push(name); return original.apply(this, args); };
      }
      require('node:diagnostics_channel').subscribe('net.client.socket', () => calls.push('channel')); // unseen
      new EventEmitter().on('x', () => {});
      setTimeout(() => console.log(calls.slice(), process.getActiveResourcesInfo()), 500);`,
      'has its last words when the program removes every listener of process': `process.removeAllListeners();
      const { Subject, lastValueFrom } = require('rxjs');
      (async () => { await lastValueFrom(new Subject()); })(); // stalled`,
      'keeps no listener alive that Node holds weakly': {
        command: ['node', '--expose-gc', 'main.cjs'],
        source: `const target = new EventTarget();
      const stops = [1, 2, 3].map(() => new AbortController());
      for (const { signal } of stops) target.addEventListener('x', () => console.log('called'), { signal });
      setTimeout(() => { gc(); stops.forEach((stop) => stop.abort()); target.dispatchEvent(new Event('x')); }, 10);`,
      },
      'takes an error that a test waits for as no fault': `process.once('uncaughtException', (error) => console.log(error.message));
      new EventEmitter().on('x', () => {}).emit('error', new Error('on purpose'));`,
      'sees a program that loads only the inner files of RxJS': `const { Subject } = require('rxjs/internal/Subject');
      const subject = new Subject();
      class View {
        constructor() { subject.subscribe(() => {}); } // outlived-owner
        dispose() {}
      }
      new View().dispose();
      for (const at of [300, 600, 900]) setTimeout(() => subject.next(), at);`,
    },
    { name: 'main.cjs' },
  );

  const CRASHES = {
    'a mistake in an argument':
      'class A { constructor(options) {\n\tbus.on(options.event, () => {}); } dispose() {} }\nnew A();',
    'a throw in a handler':
      "class A { constructor() { bus.on('x', () => { throw new Error('mine'); }); bus.emit('x'); } dispose() {} }\nnew A();",
    'a mistake after a mark':
      "class A { constructor() { bus.on('x', () => {}).missing(); } dispose() {} }\nnew A();",
    'a rejection':
      "class A { async dispose() { throw new RangeError('mine'); } }\nnew A().dispose();",
  };
  for (const [what, code] of Object.entries(CRASHES)) {
    it(`leaves the report of a crash on a marked line as it is, for ${what}`, async () => {
      const watched = await watch(`${PRELUDE}const bus = new EventEmitter();\n${code}`, {
        name: 'main.cjs',
      });
      const plain = await execute(['node', 'main.cjs'], { cwd: watched.folder });
      assert.equal(watched.stderr.slice(0, plain.stderr.length), plain.stderr);
      assert.equal(watched.code, 1);
    });
  }

  it('counts 300,000 live emitters, and says that it has not judged each', async () => {
    const { stdout, totals, findings, gaps } = await watch(
      `${PRELUDE}const kept = Array.from({ length: 300000 }, () => new EventEmitter().on('x', () => {}));
      setTimeout(() => console.log(kept.length), 1000);`,
      { name: 'main.cjs' },
    );
    assert.deepEqual([stdout, totals.listened, findings], ['300000\n', 300000, []]);
    assert.match(gaps.map(({ message }) => message).join(), /counted but not followed/);
  });
});
