// Jobs are added a hundred times as fast as they are done.
import { setTimeout as sleep } from 'node:timers/promises';
import { StreamController } from 'streamscope';

const jobs = new StreamController();
jobs.stream.asyncMap((job) => sleep(10, job)).listen(() => {});

let added = 0;
for (let round = 0; round < 150; round++) {
  await sleep(10);
  for (let i = 0; i < 100; i++) jobs.add(added++);
}
console.log('far behind:', jobs.pendingCount > 1000);
process.exit(0);
