// Heap in use after `count` subscriptions, which stay live or are finished at once. Needs --expose-gc.
const { setTimeout: sleep } = require('node:timers/promises');
const { Subject } = require('rxjs');

async function heap() {
  await sleep(600);
  globalThis.gc();
  return process.memoryUsage().heapUsed;
}

async function main(isLive, counts) {
  const source = new Subject();
  const heaps = [];
  let made = 0;
  for (const count of counts) {
    for (; made < count; made++) {
      const subscription = source.subscribe(() => {});
      if (!isLive) subscription.unsubscribe();
      if (made % 1000 === 0) await new Promise(setImmediate);
    }
    heaps.push(await heap());
  }
  console.log(JSON.stringify({ heaps, observed: source.observed }));
}
main(process.argv[2] === 'live', process.argv.slice(3).map(Number));
