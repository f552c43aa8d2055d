// The sensor is still read after its only listener has gone.
import { setTimeout as sleep } from 'node:timers/promises';
import { Stream } from 'streamscope';

let reads = 0;
const sensor = Stream.periodic(20, () => ++reads);
const shared = sensor.asBroadcastStream();

await shared.take(3).drain();
await sleep(1500);
console.log('still reading:', reads > 5);
process.exit(0);
