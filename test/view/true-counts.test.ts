// Real programs, whose recordings are drawn as the inspector draws them.
import assert from 'node:assert/strict';
import { join } from 'node:path';
import { replay } from '../../src/recording/replay';
import { Session } from '../../src/session/session';
import { streamscope } from '../support/cli';
import { workspace } from '../support/workspace';

async function drawn(source: string) {
  const cwd = workspace({ 'main.mjs': source });
  await streamscope(['run', '--record', 'run', '--', 'node', 'main.mjs'], { cwd });
  const session = new Session();
  await replay(session, join(cwd, 'run'), { roots: [], withMoments: false });
  const { programs, findings, gaps } = session.snapshot();
  return { ...programs[0], findings, gaps };
}

const repeated = (times: number, line: (index: number) => string) =>
  Array.from({ length: times }, (_, index) => line(index)).join('\n');

function listenersOf(nodes) {
  return nodes
    .filter(({ role }) => role === 'listener')
    .map(({ location, live, guessed }) => ({ line: location?.line, live, guessed }))
    .sort((a, b) => a.line - b.line);
}

describe('what the inspector draws', () => {
  it('has a named node for each of hundreds of sources that are made at start-up', async () => {
    const { nodes } = await drawn(`import { EventEmitter } from 'node:events';
      import { Subject } from 'rxjs';
      ${repeated(40, (n) => `const bus${n} = new EventEmitter();\nbus${n}.on('a', () => {});`)}
      ${repeated(300, (n) => `const topic${n} = new Subject();\ntopic${n}.subscribe();`)}`);
    const named = nodes.filter(({ title }) => /^(bus|topic)\d+$/.test(title));
    assert.equal(named.length, 340);
  });

  const SHARING_A_HANDLER = {
    RxJS: ['new Subject()', 'subscribe(handler)'],
    'an emitter': ['new EventEmitter().setMaxListeners(0)', "once('price', handler)"],
    'our library': ['StreamController.broadcast().stream', 'listen(handler)'],
  };
  for (const [library, [source, call]] of Object.entries(SHARING_A_HANDLER)) {
    it(`tells a few calls from a flood with the same handler, in ${library}`, async () => {
      const { nodes } = await drawn(`import { EventEmitter } from 'node:events';
        import { Subject } from 'rxjs';
        import { StreamController } from 'streamscope';
        const prices = (globalThis.kept = ${source}), handler = () => {};
        for (let n = 0; n < 4000; n++) prices.${call};
        for (let n = 0; n < 5; n++) prices.${call};`);
      assert.deepEqual(listenersOf(nodes), [
        { line: 5, live: 4000, guessed: 0 },
        { line: 6, live: 5, guessed: 0 },
      ]);
    });
  }

  it('says which lines are only guessed, after a flood of calls that left nothing live', async () => {
    const { nodes } = await drawn(`import { Subject } from 'rxjs';
      const prices = (globalThis.kept = new Subject()), handler = () => {};
      for (let n = 0; n < 4000; n++) prices.subscribe(handler).unsubscribe();
      for (let n = 0; n < 5; n++) prices.subscribe(handler);`);
    const [flood, few] = listenersOf(nodes);
    assert.deepEqual([flood.guessed, flood.live + few.live], [flood.live, 5]);
    assert.ok(few.live >= 4);
  });

  it('has a node for each use of an operator in one call, and so no cycle', async () => {
    const { edges } = await drawn(`import { StreamController } from 'streamscope';
      import { debounceTime, scan } from 'streamscope/rx';
      globalThis.rows = new StreamController();
      rows.stream.transform(debounceTime(1), scan(Math.max, 0), debounceTime(2)).listen();`);
    assert.equal(new Set(edges.flat()).size, 5);
  });

  it("counts a web stream's values once", async () => {
    const { totals, nodes } = await drawn(`const rows = new ReadableStream({
        start(controller) { for (let n = 0; n < 600; n++) controller.enqueue(n); } });
      globalThis.reader = rows.getReader();
      await reader.read();`);
    assert.deepEqual(
      [totals.pending, Math.max(...nodes.map(({ pending }) => pending))],
      [599, 599],
    );
  });

  it('counts no listener as live once its request has finished', async () => {
    const { totals } = await drawn(`import { once } from 'node:events';
      import { createServer, get } from 'node:http';
      const kept = (globalThis.responses = []);
      const server = createServer((_request, response) => {
        kept.push(response.on('close', () => {}).end());
      });
      await once(server.listen(0, '127.0.0.1'), 'listening');
      const options = { host: '127.0.0.1', port: server.address().port, agent: false };
      for (let n = 0; n < 60; n++) await new Promise((done) => get(options, (reply) => done(reply.resume())));
      server.close();`);
    assert.ok(totals.listened >= 60);
    assert.equal(totals.live, 0);
  });

  it('counts no event for a pipeline that has had none', async () => {
    const { nodes } = await drawn(`import { Subject, map } from 'rxjs';
      globalThis.quiet = new Subject();
      quiet.pipe(map(String)).subscribe(() => {});`);
    assert.equal(nodes.find(({ role }) => role === 'listener').events, 0);
  });

  it('draws a subscription from its source while it cleans up, and afterwards', async () => {
    const { nodes } = await drawn(`import { setTimeout as sleep } from 'node:timers/promises';
      import { StreamController } from 'streamscope';
      import { finalize } from 'streamscope/rx';
      const rows = (globalThis.kept = StreamController.broadcast());
      const listen = () => rows.stream.transform(finalize(() => sleep(300))).listen();
      await listen().cancel();
      const listed = listen();
      await sleep(300);
      await listed.cancel();`);
    const sources = nodes.filter(({ role }) => role === 'source');
    assert.deepEqual(
      sources.filter(({ title }) => title === 'finalize'),
      [],
    );
    assert.equal(nodes.find(({ role }) => role === 'listener').counts.cancelled, 2);
  });

  it('does not call a subscription done that ended with an error', async () => {
    const { nodes } = await drawn(`import { throwError } from 'rxjs';
      throwError(() => new Error('refused')).subscribe({ error() {} });`);
    assert.deepEqual(
      nodes.filter(({ role }) => role === 'listener').map(({ state }) => state),
      ['errored'],
    );
  });

  it('has the true peak of a burst that has partly drained before it is read', async () => {
    const { buffers } = await drawn(`import { Subject, concatMap } from 'rxjs';
      import { StreamController } from 'streamscope';
      const jobs = new StreamController();
      let handled = 0;
      const listening = jobs.stream.listen(() => ++handled === 900 && listening.pause());
      for (let n = 0; n < 5000; n++) jobs.add(n);
      const ids = new Subject();
      ids.pipe(concatMap((id) => (id < 900 ? Promise.resolve() : new Subject()))).subscribe();
      for (let n = 0; n <= 5000; n++) ids.next(n);
      globalThis.reader = new ReadableStream({
        start(controller) { for (let n = 0; n < 5000; n++) controller.enqueue(n); } }).getReader();
      for (let n = 0; n < 900; n++) await reader.read();`);
    assert.deepEqual(
      buffers.map(({ depth, peak, isPeakSampled }) => [depth, peak, isPeakSampled]),
      Array(3).fill([4100, 5000, false]),
    );
  });

  it('shows the streams that led to the one in a pipe that failed', async () => {
    const { errors } = await drawn(`import { PassThrough, Readable, Transform } from 'node:stream';
      const rows = Readable.from(['a']);
      const copy = new PassThrough();
      const parse = new Transform({ transform: (_row, _encoding, done) => done(new Error('bad')) });
      rows.pipe(copy).pipe(parse);`);
    assert.deepEqual(
      errors[0].way.map(({ name, location }) => `${name} ${location?.line}`),
      ['Readable 2', 'PassThrough 3', 'Transform 4', "no 'error' listener 4"],
    );
  });

  for (const library of ['rxjs', 'rxjs6']) {
    it(`never names an owner's own notifier as its holder, in ${library}`, async () => {
      const { findings, nodes, edges } = await drawn(`import { createRequire } from 'node:module';
        const require = createRequire(import.meta.url);
        const { Subject, interval } = require('${library}');
        const { map, takeUntil } = require('${library}/operators');
        const prices$ = new Subject();
        class View {
          destroy$ = new Subject();
          constructor(source) { source.pipe(map(String), takeUntil(this.destroy$)).subscribe(() => this); }
          dispose() {}
        }
        for (const source of [prices$, prices$, interval(60_000)]) new View(source).dispose();
        setTimeout(() => process.exit(), 1200);`);
      const titleOf = (key) => nodes.find((node) => node.key === key).title;
      assert.deepEqual([...new Set(edges.map((edge) => edge.map(titleOf).join(' → ')))].sort(), [
        'destroy$ → takeUntil',
        'interval → map',
        'map → takeUntil',
        'prices$ → map',
        'takeUntil → subscribe',
      ]);
      assert.match(findings[0].summary, /'prices\$' lives on, and holds it/);
    });
  }
});
