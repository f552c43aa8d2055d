// Real programs, whose recordings are drawn as the inspector draws them.
import assert from 'node:assert/strict';
import { join } from 'node:path';
import fc from 'fast-check';
import { replay } from '../../src/recording/replay';
import { Session } from '../../src/session/session';
import { lineOf, streamscope } from '../support/cli';
import { workspace } from '../support/workspace';

async function drawn(source: string) {
  const cwd = workspace({ 'main.mjs': source });
  await streamscope(['run', '--record', 'run', '--', 'node', 'main.mjs'], { cwd });
  const session = new Session();
  await replay(session, join(cwd, 'run'), { roots: [], withMoments: false });
  const { programs, findings, gaps } = session.snapshot();
  return { ...programs[0], findings, gaps, session };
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

const IMPORTS = {
  rxjs: "const { Subject } = require('rxjs'); const rx = require('rxjs/operators');",
  rxjs6: "const { Subject } = require('rxjs6'); const rx = require('rxjs6/operators');",
  streamscope:
    "const { StreamController } = require('streamscope'); const rx = require('streamscope/rx');",
};
/** Each operator's argument. Those with none here are given a second source. */
const ARGUMENTS = {
  map: 'String',
  filter: 'Boolean',
  finalize: '() => {}',
  take: '9',
  debounceTime: '9',
};
const OPERATORS = {
  rxjs: ['map', 'filter', 'finalize', 'take', 'takeUntil', 'skipUntil', 'withLatestFrom'],
  rxjs6: ['map', 'filter', 'finalize', 'take', 'takeUntil', 'skipUntil', 'withLatestFrom'],
  streamscope: ['debounceTime', 'takeUntil', 'skipUntil'],
};

/** A program with each call on a line of its own, and the edges that it builds, by line. */
function programOf(library: string, pipelines: string[][]) {
  const isOurs = library === 'streamscope';
  const lines = [
    "import { createRequire } from 'node:module'; const require = createRequire(import.meta.url);",
    IMPORTS[library],
  ];
  const edges = [];
  function source(name: string) {
    lines.push(`const ${name} = ${isOurs ? 'StreamController.broadcast()' : 'new Subject()'};`);
    return { line: lines.length, stream: isOurs ? `${name}.stream` : name };
  }
  for (const [id, operators] of pipelines.entries()) {
    const main = source(`main${id}`);
    const sides = operators.map((name, at) => !ARGUMENTS[name] && source(`side${id}x${at}`));
    let from = main.line;
    lines.push(`globalThis.kept${id} = ${main.stream}${isOurs ? '' : '.pipe('}`);
    for (const [at, name] of operators.entries()) {
      const operator = `rx.${name}(${ARGUMENTS[name] ?? sides[at].stream})`;
      lines.push(isOurs ? `.transform(${operator})` : `${operator},`);
      edges.push(`${from} ${lines.length}`);
      if (sides[at]) edges.push(`${sides[at].line} ${lines.length}`);
      from = lines.length;
    }
    lines.push(`${isOurs ? '.listen' : ').subscribe'}(() => ${id});`);
    edges.push(`${from} ${lines.length}`);
  }
  return { text: lines.join('\n'), edges };
}

describe('random pipelines', () => {
  for (const [library, operators] of Object.entries(OPERATORS)) {
    it(`are drawn and explained as they were built, in ${library}`, async () => {
      const pipeline = fc.array(fc.constantFrom(...operators), { minLength: 1, maxLength: 5 });
      const pipelines = fc.sample(pipeline, { seed: 17, numRuns: 25 });
      const built = programOf(library, pipelines);
      const { id: program, nodes, edges, session } = await drawn(built.text);
      const lineAt = (key) => nodes.find((node) => node.key === key).location?.line;
      assert.deepEqual(edges.map((edge) => edge.map(lineAt).join(' ')).sort(), built.edges.sort());
      for (const [id, names] of pipelines.entries()) {
        const line = lineOf(built.text, `(() => ${id});`);
        const { key } = nodes.find(({ location }) => location?.line === line);
        const { shown } = await session.ask({ kind: 'why', program, node: key });
        assert.deepEqual(
          shown[0].chain.slice(0, -1).map(({ name }) => name),
          [`main${id}`, ...names],
        );
      }
    });
  }
});
