// 100,000 live subscriptions from 1,000 lines. Each second, 50,000 of them are cancelled and made again.
// A beacon's buffer grows by one every 10 ms, so a view that shows its depth shows how far behind it is.
const { mkdtempSync, rmSync, writeFileSync } = require('node:fs');
const { tmpdir } = require('node:os');
const { join } = require('node:path');
const { setTimeout: sleep } = require('node:timers/promises');
const { StreamController } = require('../../dist/core.cjs');

const folder = mkdtempSync(join(tmpdir(), 'streamscope-bench-'));
process.on('exit', () => rmSync(folder, { recursive: true }));

/** Each line's handler has a text of its own, so that the agent can tell the lines apart. */
function listeningLine(_, index) {
  const text = String.fromCharCode(0x100 + index).repeat(40);
  return `  (stream) => stream.listen(() => '${text}'),\n`;
}

const linesFile = join(folder, 'lines.cjs');
const linesText = Array.from({ length: 1000 }, listeningLine).join('');
writeFileSync(linesFile, `module.exports = [\n${linesText}];`);
const lines = require(linesFile);
const sources = Array.from({ length: 10 }, () => StreamController.broadcast());
const listen = (index) => lines[index % 1000](sources[index % 10].stream);

async function main(seconds) {
  const live = Array.from({ length: 100_000 }, (_, index) => listen(index));
  await sleep(3000);
  const beacon = new StreamController({ label: 'beacon' });
  const start = Date.now();
  console.log(JSON.stringify({ start }));
  let replaced = 0;
  for (let elapsed = 0; elapsed < seconds * 1000; elapsed = Date.now() - start) {
    while (beacon.pendingCount < elapsed / 10) beacon.add(0);
    // It catches up in steps, so that it still yields after a slow spell.
    const due = Math.min(elapsed * 50, replaced + 5000);
    for (; replaced < due; replaced++) {
      live[replaced % live.length].cancel();
      live[replaced % live.length] = listen(replaced);
    }
    await sleep(5);
  }
  console.log(JSON.stringify({ changesPerSecond: (replaced * 2) / seconds }));
}
main(Number(process.argv[2]));
