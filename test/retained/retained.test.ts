import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { CLI, launch, streamscope } from '../support/cli';
import { workspace } from '../support/workspace';
import { assertSizes } from './sizes';

/** Each class leaks 10 owners, and each owner has as many tenths of a megabyte as its line says. */
const LEAKS = `const { EventEmitter } = require('node:events');
const { Subject, map } = require('rxjs');
const { StreamController } = require('streamscope');
const bus = new EventEmitter();
const prices = new Subject();
const jobs = StreamController.broadcast();
const tenths = (count) => new Array(count * 12_500).fill(0.5);
const kept = [];
class Listens { data = tenths(1); constructor() { bus.on('tick', () => this); } dispose() {} }
class Maps { data = tenths(4); constructor() { prices.pipe(map(() => this)).subscribe(); } dispose() {} }
class Polls { data = Buffer.alloc(300_000); constructor() { setInterval(() => this, 50); } dispose() {} }
class Shares { constructor(data) { this.data = data; jobs.stream.listen(() => this); } dispose() {} }
class AlsoKept { data = tenths(5); constructor() { kept.push(this); bus.on('tock', () => this); } dispose() {} }
function leak() {
  const shared = tenths(20);
  for (let n = 0; n < 10; n++) {
    for (const Owner of [Listens, Maps, Polls, Shares, AlsoKept]) new Owner(shared).dispose();
  }
}
leak();
setInterval(() => [bus.emit('tick'), bus.emit('tock'), prices.next(kept), jobs.add(1)], 50);
`;
const RUN = [
  'run',
  '--retained',
  '--report',
  'live.json',
  '--record',
  'run',
  '--',
  'node',
  'main.cjs',
];
const reportIn = (cwd: string) => JSON.parse(readFileSync(join(cwd, 'live.json'), 'utf8'));

const SIZES = { Maps: 4, Polls: 3, Shares: 2, Listens: 1, AlsoKept: 0 };

describe('run --retained', function () {
  this.timeout(180_000);

  it('sorts leaks by what their fixes would free, and a recording keeps that', async () => {
    const cwd = workspace({ 'main.cjs': `${LEAKS}setTimeout(() => process.exit(), 1500);` });
    await streamscope(RUN, { cwd });
    const live = reportIn(cwd);
    assertSizes(live.findings, LEAKS, SIZES);
    assert.match(
      live.findings[0].evidence.at(-1),
      /kept through prices → (observers|currentObservers)/,
    );
    assert.match(live.findings[4].evidence.at(-1), /still be kept, through kept → AlsoKept/);
    const { stdout } = await streamscope(['report', '--format', 'json', 'run'], { cwd });
    assert.deepEqual(JSON.parse(stdout), live);
  });

  it('measures a program that a signal ends, by a snapshot from while it ran', async () => {
    const waiting = `setInterval(() => {
      const names = require('node:fs').readdirSync(process.env.STREAMSCOPE_HEAP_FOLDER);
      if (names.some((name) => /^requested-\\d+$/.test(name))) process.kill(process.pid, 'SIGKILL');
    }, 100);`;
    const cwd = workspace({ 'main.cjs': LEAKS + waiting });
    await launch([process.execPath, CLI, ...RUN], { cwd }).ended;
    assertSizes(reportIn(cwd).findings, LEAKS, SIZES);
  });

  it('tells apart leaks that share a list, and counts a handler of two leaks for neither', async () => {
    const source = `const { EventEmitter } = require('node:events');
const { StreamController } = require('streamscope');
const bus = new EventEmitter().setMaxListeners(0);
const jobs = StreamController.broadcast();
const tenths = (count) => new Array(count * 12_500).fill(0.5);
class Odd { data = tenths(2); constructor() { jobs.stream.listen(() => this); } dispose() {} }
class Even { data = tenths(1); constructor() { jobs.stream.listen(() => this); } dispose() {} }
class Twice { data = tenths(3); handler = () => this; constructor() { bus.on('tick', this.handler); } dispose() {} }
class Again extends Twice { constructor() { super(); bus.on('tock', this.handler); } }
for (let n = 0; n < 10; n++) for (const Owner of [Odd, Even, Again]) new Owner().dispose();
setInterval(() => [bus.emit('tick'), bus.emit('tock'), jobs.add(1)], 50);
setTimeout(() => process.exit(), 1500);`;
    const cwd = workspace({ 'main.cjs': source });
    await streamscope(RUN, { cwd });
    const { findings } = reportIn(cwd);
    assertSizes(findings.slice(0, 2), source, { Odd: 2, Even: 1 });
    const areSmall = findings.slice(2).map(({ retainedBytes }) => retainedBytes < 10_000);
    assert.deepEqual(areSmall, [true, true]);
    assert.match(findings[2].evidence.join(), /shares another 3\.0 MB with other leaks/);
    assert.doesNotMatch(findings[0].evidence.join(), /other leaks/);
  });

  it('measures a worker and a child process, and adds up what one line keeps in both', async () => {
    const cwd = workspace({
      'leaks.cjs': `${LEAKS}setTimeout(() => process.exit(), 1500);`,
      'main.cjs': `new (require('node:worker_threads').Worker)('./leaks.cjs');
        require('node:child_process').fork('./leaks.cjs');`,
    });
    await streamscope(RUN, { cwd });
    const { findings, gaps } = reportIn(cwd);
    assertSizes(findings, LEAKS, { Maps: 8, Polls: 6, Shares: 4, Listens: 2, AlsoKept: 0 });
    assert.deepEqual(gaps, []);
  });

  it('refuses a heap above the limit, and keeps the findings', async () => {
    const large = 'for (let n = 0; n < 30; n++) kept.push(tenths(100));';
    const cwd = workspace({
      'main.cjs': `${LEAKS}${large}setTimeout(() => process.exit(), 1500);`,
    });
    const { stderr } = await streamscope(RUN, { cwd });
    assert.match(stderr, /Its heap has \d+ MB, and the limit is 256 MB/);
    assert.equal(reportIn(cwd).findings.length, 5);
  });
});
