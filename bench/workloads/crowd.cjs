// 100,000 live subscriptions from 1,000 lines, each with an owner: a quarter each of our streams,
// RxJS, listeners and intervals. Each second, 50,000 of them are cancelled and made again.
// A beacon's buffer grows by one every 10 ms, so a view that shows its depth shows how far behind it is.
const { EventEmitter } = require('node:events');
const { mkdtempSync, rmSync, writeFileSync } = require('node:fs');
const { tmpdir } = require('node:os');
const { join } = require('node:path');
const { setTimeout: sleep } = require('node:timers/promises');
const { Subject } = require('rxjs');
const { StreamController } = require('../../dist/core.cjs');

const LINES = 1000;
/** It yields after this many. */
const STEP = 1000;
/** Few listeners share an emitter, because Node's removal of one searches them all. */
const SOURCES = 125;
/** How each kind is acquired, with `HANDLER` for its handler, and released. */
const KINDS = [
  ['controller.stream.listen(HANDLER)', 'this.handle.cancel()'],
  ['subject.subscribe(HANDLER)', 'this.handle.unsubscribe()'],
  ["emitter.on('tick', (this.handler = HANDLER))", "this.handle.off('tick', this.handler)"],
  ['setInterval(HANDLER, 600_000)', 'clearInterval(this.handle)'],
];

const folder = mkdtempSync(join(tmpdir(), 'streamscope-bench-'));
process.on('exit', () => rmSync(folder, { recursive: true }));

function ownerClass(_, index) {
  const [acquire, release] = KINDS[index % KINDS.length];
  return `class View${index} {
    constructor({ controller, subject, emitter }) {
      this.handle = ${acquire.replace('HANDLER', '() => this')};
    }
    dispose() { ${release}; }
  }`;
}

const ownersFile = join(folder, 'owners.cjs');
writeFileSync(ownersFile, `module.exports = [${Array.from({ length: LINES }, ownerClass)}];`);
const owners = require(ownersFile);
const sources = Array.from({ length: SOURCES }, () => ({
  controller: StreamController.broadcast(),
  subject: new Subject(),
  emitter: new EventEmitter().setMaxListeners(0),
}));
const create = (index) => new owners[index % LINES](sources[index % SOURCES]);

async function main(seconds) {
  const live = [];
  // The agent would only count, and not follow, a part of a crowd that came without a pause.
  while (live.length < 100_000) {
    live.push(create(live.length));
    if (live.length % STEP === 0) await sleep(1);
  }
  await sleep(3000);
  const beacon = new StreamController({ label: 'beacon' });
  const start = Date.now();
  console.log(JSON.stringify({ start }));
  let replaced = 0;
  for (let elapsed = 0; elapsed < seconds * 1000; elapsed = Date.now() - start) {
    while (beacon.pendingCount < elapsed / 10) beacon.add(0);
    // It catches up in steps, so that it still yields after a slow spell.
    const due = Math.min(elapsed * 50, replaced + STEP);
    for (; replaced < due; replaced++) {
      live[replaced % live.length].dispose();
      live[replaced % live.length] = create(replaced);
    }
    await sleep(1);
  }
  console.log(JSON.stringify({ changesPerSecond: (replaced * 2) / seconds }));
  for (const owner of live) owner.dispose();
}
main(Number(process.argv[2]));
