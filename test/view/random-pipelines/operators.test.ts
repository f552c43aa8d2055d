// What a pipeline really does is taken from its twin: the same text with a spy after each stage,
// run unwatched.
import assert from 'node:assert/strict';
import fc from 'fast-check';
import {
  Lines,
  NO_COUNTS,
  PIPELINES,
  SEED,
  shows,
  startProgram,
  watchProgram,
} from '../../support/live-program';

/** What has left a stage, and whether its subscription is over. */
interface Seen {
  values: number[];
  isOver: boolean;
}

interface Operator {
  /** `SIDE` stands for a second source. */
  argument: string;
  /** It listens to its second source only once a value has come. */
  isSideLate?: boolean;
  /** How many values it holds, from how many have come by each input and how many have left. */
  held?(main: number, side: number, out: number): number;
}

const ZIP: Operator = {
  argument: 'SIDE, (a, b) => a + b',
  held: (main, side, out) => main + side - 2 * out,
};
const SHARED_OPERATORS: Record<string, Operator> = {
  finalize: { argument: '() => {}' },
  scan: { argument: '(sum, value) => sum + value, 0' },
  takeUntil: { argument: 'SIDE' },
  skipUntil: { argument: 'SIDE' },
  withLatestFrom: { argument: 'SIDE, (a, b) => a * b' },
  switchMap: { argument: '() => SIDE', isSideLate: true },
};
const RXJS_OPERATORS: Record<string, Operator> = {
  ...SHARED_OPERATORS,
  map: { argument: '(value) => value * 2' },
  filter: { argument: '(value) => value % 3 > 0' },
  take: { argument: '4' },
  concatMap: { argument: '() => SIDE', isSideLate: true, held: (main) => Math.max(0, main - 1) },
};
const RXJS = {
  type: 'Subject',
  create: 'new Subject()',
  stream: '',
  apply: 'pipe',
  listen: 'subscribe',
  cancel: 'unsubscribe',
  add: 'next',
  spy: '(seen) => [rx.tap((value) => seen.values.push(value)), rx.finalize(() => (seen.isOver = true))]',
};
const LIBRARIES = {
  rxjs: {
    ...RXJS,
    imports: "const { Subject } = require('rxjs'), rx = require('rxjs/operators');",
    operators: { ...RXJS_OPERATORS, zipWith: ZIP },
  },
  rxjs6: {
    ...RXJS,
    imports: "const { Subject } = require('rxjs6'), rx = require('rxjs6/operators');",
    operators: { ...RXJS_OPERATORS, zip: ZIP },
  },
  streamscope: {
    imports: "const { StreamController } = require('streamscope'), rx = require('streamscope/rx');",
    operators: { ...SHARED_OPERATORS, zipWith: ZIP },
    type: 'StreamController.broadcast',
    create: 'StreamController.broadcast()',
    stream: '.stream',
    apply: 'transform',
    listen: 'listen',
    cancel: 'cancel',
    add: 'add',
    spy: '(seen) => [rx.doOnData((value) => seen.values.push(value)), rx.finalize(() => (seen.isOver = true))]',
    mayPause: true,
  },
};

function pipelinesOf({ operators, mayPause }) {
  const pipeline = fc.record({
    names: fc.array(fc.constantFrom(...Object.keys(operators)), { minLength: 1, maxLength: 4 }),
    live: fc.integer({ min: 1, max: 3 }),
    cancelled: fc.integer({ min: 0, max: 2 }),
    isPaused: mayPause ? fc.boolean() : fc.constant(false),
    /** For each value, the operator whose second source gets it. Where there is none, the main one does. */
    targets: fc.array(fc.nat(7), { minLength: 6, maxLength: 14 }),
  });
  return fc.sample(pipeline, { seed: SEED, numRuns: PIPELINES, unbiased: true });
}

/** Writes a pipeline with each call on a line of its own. Gives those lines, and the edges by line. */
function write(lines: Lines, library, pipeline, id: number, isTwin: boolean) {
  const { create, stream, apply, listen, cancel, add } = library;
  const { names, live, cancelled, isPaused, targets } = pipeline;
  const spy = (key: string) => (isTwin ? `.${apply}(...spy(seen${id}.${key} = unseen()))` : '');
  const main = `main${id}`;
  const first = lines.add(`const ${main} = ${create}, seen${id} = {};`);
  const stages = names.map((name, at) => {
    const operator = library.operators[name];
    const side = operator.argument.includes('SIDE') ? `side${id}x${at}` : undefined;
    return { ...operator, name, side, sideLine: side && lines.add(`const ${side} = ${create};`) };
  });

  const edges = [];
  let from = first;
  lines.add(`const start${id} = () => ${main}${stream}${spy('main')}`);
  for (const [at, { name, argument, side, sideLine, isSideLate }] of stages.entries()) {
    const given = argument.replace('SIDE', `${side}${stream}${spy(`side${at}`)}`);
    const line = lines.add(`.${apply}(rx.${name}(${given}))${spy(`out${at}`)}`);
    edges.push(`${from} ${line}`);
    if (side && !isSideLate) edges.push(`${sideLine} ${line}`);
    from = line;
  }
  const last = lines.add(`.${listen}(() => ${id});`);
  edges.push(`${from} ${last}`);

  if (!isTwin) lines.add(`for (let n = 0; n < ${cancelled}; n++) start${id}().${cancel}();`);
  lines.add(`const live${id} = Array.from({ length: ${isTwin ? 1 : live} }, start${id});`);
  lines.add(`plays.push(async () => {`);
  if (isPaused) lines.add(`for (const each of live${id}) each.pause();`);
  const receivers = targets.map((at) => stages[at]?.side ?? main);
  for (const [index, name] of receivers.entries()) {
    lines.add(`${name}.${add}(${index + 1}); await new Promise(setImmediate);`);
  }
  lines.add(`return seen${id}; });`);
  return { ...pipeline, main, stages, receivers, edges, first, last };
}

function programOf(library, isTwin: boolean) {
  const lines = new Lines();
  lines.add(library.imports);
  lines.add(`const spy = ${library.spy}, unseen = () => ({ values: [], isOver: false });`);
  const built = pipelinesOf(library).map((each, id) => write(lines, library, each, id, isTwin));
  return { text: lines.text, built };
}

/** How many values one subscription holds: in its operators, and in front of them. */
function heldIn({ main, stages, receivers }, seen: Record<string, Seen>): number {
  const countOf = (key: string) => seen[key]?.values.length ?? 0;
  const waitingAt = (source: string, key: string) =>
    seen[key].isOver ? 0 : receivers.filter((name) => name === source).length - countOf(key);
  let held = waitingAt(main, 'main');
  for (const [at, stage] of stages.entries()) {
    if (seen[`out${at}`].isOver) continue;
    if (stage.side && !stage.isSideLate) held += waitingAt(stage.side, `side${at}`);
    const input = at === 0 ? 'main' : `out${at - 1}`;
    held += stage.held?.(countOf(input), countOf(`side${at}`), countOf(`out${at}`)) ?? 0;
  }
  return held;
}

/** A row for each stage that a value has left. A second source's is beside that of the main input. */
function marblesOf({ stages }, seen: Record<string, Seen>, type: string) {
  const rows = [{ name: type, values: seen.main.values }];
  for (const [at, { name, side, isSideLate }] of stages.entries()) {
    const role = name === 'takeUntil' ? 'notifier' : 'input 2';
    if (side && !isSideLate)
      rows.push({ name: `${type} (${role})`, values: seen[`side${at}`].values });
    rows.push({ name, values: seen[`out${at}`].values });
  }
  return rows.filter(({ values }) => values.length > 0);
}

for (const [name, library] of Object.entries(LIBRARIES)) {
  describe(`random pipelines in ${name}`, () => {
    const { text, built } = programOf(library, false);
    let program;
    let twin;
    beforeEach(async () => {
      twin = startProgram(programOf(library, true).text);
      program = await watchProgram(text);
      await shows(program.edges, built.flatMap(({ edges }) => edges).sort());
    });
    afterEach(() => {
      twin.stop();
      program?.stop();
    });

    it('are drawn, explained and counted as they were built', async () => {
      for (const { main, names, first, last, live, cancelled } of built) {
        assert.deepEqual(await program.chainTo(last), [main, ...names, library.listen]);
        const own = program.view().nodes.filter(({ location }) => isBetween(location, first, last));
        for (const { counts } of own) {
          assert.deepEqual(counts, { ...NO_COUNTS, active: live, cancelled });
        }
      }
    });

    it('have the marbles, the counts and the buffers of the values that passed', async () => {
      for (const [id, pipeline] of built.entries()) {
        const { names, live, cancelled, isPaused, first, last } = pipeline;
        await program.trace(last);
        await program.play(id);
        const seen = await twin.play(id);
        await shows(program.marbles, marblesOf(pipeline, seen, library.type), pipeline);

        const { values, isOver } = seen[`out${names.length - 1}`];
        const state = isPaused ? 'paused' : 'active';
        const pending = isOver ? 0 : live * heldIn(pipeline, seen);
        const look = () => {
          const { counts, events, pending } = program.listenerAt(last);
          const buffered = program
            .view()
            .buffers.filter(({ location }) => isBetween(location, first, last))
            .reduce((sum, { depth, count }) => sum + depth * count, 0);
          return { counts, events, pending, buffered };
        };
        const counts = { ...NO_COUNTS, cancelled, [isOver ? 'done' : state]: live };
        const events = isOver ? undefined : live * values.length;
        await shows(look, { counts, events, pending, buffered: pending }, pipeline);
      }
    });
  });
}

function isBetween(location, first: number, last: number): boolean {
  return location?.line >= first && location.line <= last;
}
