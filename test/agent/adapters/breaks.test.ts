import assert from 'node:assert/strict';
import { once } from 'node:events';
import { join } from 'node:path';
import { WebSocket } from 'ws';
import { Session } from '../../../src/session/session';
import { launch, lineOf } from '../../support/cli';
import { until } from '../../support/until';
import { ROOT, workspace } from '../../support/workspace';

const PROGRAM = `const { Writable } = require('node:stream');
const { Subject } = require('rxjs');
const { StreamController } = require('streamscope');
const ours = StreamController.broadcast({ sync: true });
const other = StreamController.broadcast();
const queue = new StreamController();
const subject = new Subject();
const sink = new Writable({ objectMode: true, highWaterMark: 1, write() {} });
const made = [ours.stream.listen(null, { onError() {} }), subject.subscribe()];
for (let i = 0; i < 20; i++) { queue.add(i); sink.write(i); }
require('node:readline').createInterface({ input: process.stdin }).on('line', (line) => {
  other.stream.listen().cancel();
  if (line === 'ours listen') ours.stream.map(String).listen(null, { onError() {} });
  if (line === 'ours pause') made[0].pause(Promise.resolve());
  if (line === 'ours error') ours.addError(new Error('bad'));
  if (line === 'ours cancel') made[0].cancel();
  if (line === 'queue depth') for (let i = 0; i < 50; i++) queue.add(i);
  if (line === 'subject listen') subject.subscribe();
  if (line === 'subject cancel') made[1].unsubscribe();
  if (line === 'sink depth') for (let i = 0; i < 50; i++) sink.write(i);
});`;

describe("a break, under Node's debugger", () => {
  const session = new Session();
  let program;
  let socket;
  let onPause;

  before(async () => {
    const env = { ...process.env, ...(await session.listen()) };
    program = launch(
      [
        'node',
        '--inspect=127.0.0.1:0',
        '--require',
        join(ROOT, 'dist/streamscope-register.cjs'),
        'main.cjs',
      ],
      { cwd: workspace({ 'main.cjs': PROGRAM }), env },
    );
    const scripts = new Map();
    socket = new WebSocket((await program.printed(/ws:\S+/))[0]).on('message', (data) => {
      const { method, params } = JSON.parse(data);
      if (method === 'Debugger.scriptParsed') scripts.set(params.scriptId, params.url);
      if (method === 'Debugger.paused')
        onPause(
          params.callFrames.find(({ location }) =>
            scripts.get(location.scriptId).endsWith('main.cjs'),
          ).location.lineNumber + 1,
        );
    });
    await once(socket, 'open');
    socket.send(JSON.stringify({ id: 1, method: 'Debugger.enable' }));
  });
  after(() => {
    program.child.kill('SIGKILL');
    session.stopListening();
  });

  for (const [, action] of PROGRAM.matchAll(/line === '(.*?)'/g)) {
    it(`stops with the user's line on the stack at ${action}`, async () => {
      const [title, on] = action.split(' ');
      const { key } = await until('the node', () =>
        session.snapshot().programs[0]?.nodes.find((node) => node.title === title),
      );
      assert.equal(
        (await session.ask({ kind: 'break', program: 1, node: key, on, depth: 37 })).problem,
        undefined,
      );
      program.child.stdin.write(`${action}\n`);
      const line = await new Promise((resolve) => {
        onPause = resolve;
      });
      socket.send(JSON.stringify({ id: 2, method: 'Debugger.resume' }));
      assert.equal(line, lineOf(PROGRAM, action));
    });
  }
});
