// The program itself says what each stream was given, and what it holds.
import assert from 'node:assert/strict';
import fc from 'fast-check';
import { Lines, NO_COUNTS, PIPELINES, SEED, shows, watchProgram } from '../../support/live-program';

const PRELUDE = `const { Readable, Transform, Writable } = require('node:stream');
  function write(value) { this.given.push(value); return Writable.prototype.write.call(this, value); }
  class Stage extends Transform { given = []; write = write; }
  class Sink extends Writable { given = []; write = write; }
  const stateOf = (stream) => ({
    given: stream.given,
    held: (stream.readableLength ?? 0) + (stream.writableLength ?? 0),
    isPaused: stream.isPaused?.(),
    isEnded: stream.readableEnded,
  });`;
const TRANSFORMS = [
  'done(null, value * 2)',
  'done(null, value % 3 > 0 ? value : undefined)',
  'this.push(value); done(null, -value)',
];

const pipeline = fc.record({
  transforms: fc.array(fc.constantFrom(...TRANSFORMS), { maxLength: 3 }),
  highWaterMark: fc.integer({ min: 1, max: 4 }),
  values: fc.integer({ min: 1, max: 16 }),
  /** The sink never finishes the write after this many. */
  sinkTakes: fc.oneof(fc.nat(4), fc.constant(1000)),
  ends: fc.boolean(),
});

/** Writes a pipeline with each call on a line of its own, and gives those lines. */
function write(lines: Lines, given, id: number) {
  const { transforms, highWaterMark, values, sinkTakes, ends } = given;
  const options = `objectMode: true, highWaterMark: ${highWaterMark}`;
  const makers = [
    `new Readable({ ${options}, read() {} })`,
    ...transforms.map(
      (body) => `new Stage({ ${options}, transform(value, _, done) { ${body}; } })`,
    ),
    `new Sink({ ${options}, write(_, __, done) { if (++taken${id} <= ${sinkTakes}) done(); } })`,
  ];
  const names = makers.map((_, at) => `stream${id}x${at}`);
  lines.add(`let taken${id} = 0;`);
  const streams = makers.map((maker, at) => lines.add(`const ${names[at]} = ${maker};`));
  const pipes = names.slice(1).map((name, at) => lines.add(`${names[at]}.pipe(${name});`));
  lines.add('plays.push(async () => {');
  lines.add(`for (let n = 1; n <= ${values}; n++) ${names[0]}.push(n);`);
  if (ends) lines.add(`${names[0]}.push(null);`);
  lines.add(`await new Promise(setImmediate); return [${names}].map(stateOf); });`);
  const edges = pipes.flatMap((pipe, at) => [
    `${streams[at]} ${pipe}`,
    `${pipe} ${streams[at + 1]}`,
  ]);
  return { ...given, names, streams, pipes, edges };
}

function stateOfPipe({ isEnded, isPaused }): string {
  if (isEnded) return 'done';
  return isPaused ? 'paused' : 'active';
}

describe('random pipelines of Node streams', () => {
  const lines = new Lines();
  for (const line of PRELUDE.split('\n')) lines.add(line);
  const pipelines = fc.sample(pipeline, { seed: SEED, numRuns: PIPELINES, unbiased: true });
  const built = pipelines.map((each, id) => write(lines, each, id));
  let program;
  beforeEach(async () => {
    program = await watchProgram(lines.text);
    await shows(program.edges, built.flatMap(({ edges }) => edges).sort());
  });
  afterEach(() => program?.stop());

  it('are drawn and explained as they were built', async () => {
    for (const { names, pipes } of built) {
      assert.deepEqual(await program.chainTo(pipes.at(-1)), [...names.slice(0, -1), 'pipe']);
    }
  });

  it('have the marbles, the counts and the buffers of the values that passed', async () => {
    for (const [id, pipeline] of built.entries()) {
      const { streams, pipes } = pipeline;
      await program.trace(pipes.at(-1));
      const states = await program.play(id);
      const rows = states
        .slice(1)
        .map(({ given }, at) => ({ name: at === 0 ? 'Readable' : 'Stage', values: given }))
        .filter(({ values }) => values.length > 0);
      await shows(program.marbles, rows, pipeline);

      const look = () => {
        const { nodes, buffers } = program.view();
        const at = (items, line) => items.find(({ location }) => location?.line === line);
        return {
          counts: pipes.map((line) => program.listenerAt(line).counts),
          pending: streams.map((line) => at(nodes, line)?.pending ?? 0),
          depths: streams.map((line) => at(buffers, line)?.depth ?? 0),
        };
      };
      const counts = states
        .slice(0, -1)
        .map((state) => ({ ...NO_COUNTS, [stateOfPipe(state)]: 1 }));
      const held = states.map((state) => state.held);
      await shows(look, { counts, pending: held, depths: held }, pipeline);
    }
  });
});
