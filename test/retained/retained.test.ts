import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { CLI, launch, lineOf, streamscope } from '../support/cli';
import { workspace } from '../support/workspace';

const MB = 1e6;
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

function assertSizes({ findings }) {
  const expected = { Maps: 4, Polls: 3, Shares: 2, Listens: 1, AlsoKept: 0 };
  assert.deepEqual(
    findings.map(({ location }) => location.line),
    Object.keys(expected).map((name) => lineOf(LEAKS, `class ${name}`)),
  );
  for (const [index, megabytes] of Object.values(expected).entries()) {
    const { retainedBytes } = findings[index];
    assert.ok(
      Math.abs(retainedBytes / MB - megabytes) < 0.1,
      `${retainedBytes} for ${megabytes} MB`,
    );
  }
}

describe('run --retained', () => {
  it('sorts leaks by what their fixes would free, and a recording keeps that', async () => {
    const cwd = workspace({ 'main.cjs': `${LEAKS}setTimeout(() => process.exit(), 1500);` });
    await streamscope(RUN, { cwd });
    const live = reportIn(cwd);
    assertSizes(live);
    assert.match(
      live.findings[0].evidence.at(-1),
      /kept through prices → (observers|currentObservers)/,
    );
    const { stdout } = await streamscope(['report', '--format', 'json', 'run'], { cwd });
    assert.deepEqual(JSON.parse(stdout), live);
  });

  it('measures a program that a signal ends, by a snapshot from while it ran', async () => {
    const waiting = `setInterval(() => {
      const names = require('node:fs').readdirSync(process.env.STREAMSCOPE_HEAP_FOLDER);
      if (names.some((name) => name.endsWith('.heapsnapshot'))) process.kill(process.pid, 'SIGKILL');
    }, 100);`;
    const cwd = workspace({ 'main.cjs': LEAKS + waiting });
    await launch([process.execPath, CLI, ...RUN], { cwd }).ended;
    assertSizes(reportIn(cwd));
  });

  it('refuses a heap above the limit, and keeps the findings', async () => {
    const large = 'for (let n = 0; n < 30; n++) kept.push(tenths(100));';
    const cwd = workspace({
      'main.cjs': `${LEAKS}${large}setTimeout(() => process.exit(), 1500);`,
    });
    const { stderr } = await streamscope(RUN, { cwd });
    assert.match(stderr, /its heap has \d+ MB, and the limit is 256 MB/);
    assert.equal(reportIn(cwd).findings.length, 5);
  });
});
