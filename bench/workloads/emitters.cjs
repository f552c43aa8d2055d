// Many emitters that stay alive, each with one listener.
const { EventEmitter } = require('node:events');

/** The agent lists new subscriptions later, between turns. Its work in this wait is counted. */
const SETTLE_MS = 1000;

async function main(count) {
  let result = 0;
  const start = performance.now();
  const emitters = Array.from({ length: count }, () =>
    new EventEmitter().on('ping', () => result++),
  );
  await new Promise(setImmediate);
  for (const emitter of emitters) emitter.emit('ping');
  const madeInMs = performance.now() - start;

  const before = performance.eventLoopUtilization();
  await new Promise((resolve) => setTimeout(resolve, SETTLE_MS));
  const busyMs = performance.eventLoopUtilization(before).active;

  for (const emitter of emitters) result += emitter.listenerCount('ping');
  console.log(JSON.stringify({ result, ms: madeInMs + busyMs }));
}
main(Number(process.argv[2] ?? 300_000));
