import { node } from '../../../scripts/tools.mjs';
import { judges } from '../../support/cases';

const EVERY_ADAPTER = `import { EventEmitter } from 'node:events';
import { Writable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { Subject } from 'rxjs';
const [bus, target, subject] = [new EventEmitter().setMaxListeners(0), new EventTarget(), new Subject()];
const sink = new Writable({ objectMode: true, write() {} });
let queue;
new ReadableStream({ start: (controller) => void (queue = controller) });
class View {
  constructor() { subject.subscribe(() => this); } // outlived-owner
  dispose() {}
}
for (let round = 0; round < 120; round++) {
  bus.on('x', () => {}); // pile-up
  target.addEventListener('x', () => {}); // pile-up
  new View().dispose();
  subject.next(round);
  for (let i = 0; i < 5; i++) sink.write(i); // buffer-growth
  for (let i = 0; i < 5; i++) queue.enqueue(i); // buffer-growth
  await sleep(15);
}
console.log(typeof TransformStream, typeof WritableStream);`;

for (const version of ['20.12.2', '26.10.0']) {
  describe(`on Node ${version}`, () =>
    judges(
      '',
      { 'every adapter finds its leak': EVERY_ADAPTER },
      { command: [node(version), '--no-warnings', 'main.mjs'] },
    ));
}
