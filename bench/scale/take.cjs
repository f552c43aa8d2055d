// `take.cjs WAY SHAPE FACTOR` gives one input to the editor's own worker, and prints what that cost.
const { once } = require('node:events');
const { mkdtempSync, rmSync, writeFileSync } = require('node:fs');
const { connect } = require('node:net');
const { tmpdir } = require('node:os');
const { join } = require('node:path');
const { Worker } = require('node:worker_threads');

const [way, shape, factor] = process.argv.slice(2);
const INFO = { runtime: 'node', name: 'main.js' };
const linesOf = (messages) =>
  Buffer.from(messages.map((message) => `${JSON.stringify(message)}\n`).join(''));

function start(name) {
  const worker = new Worker(join(__dirname, '../../dist', name));
  const heard = (isWanted) =>
    new Promise((resolve) =>
      worker.on('message', (message) => {
        if (message.failure || message.type === 'problem')
          throw new Error(message.failure ?? message.message);
        if (isWanted(message)) resolve(message);
      }),
    );
  let lastId = 0;
  async function call(method, ...args) {
    const id = ++lastId;
    worker.postMessage({ id, method, args });
    return (await heard((message) => message.id === id)).value;
  }
  const allEnded = (count) =>
    heard(
      ({ snapshot }) =>
        snapshot?.programs.length === count &&
        snapshot.programs.every(({ status }) => status === 'ended'),
    );
  return { call, allEnded };
}

function telemetry() {
  const [size, make] = require('./telemetry.cjs')[shape];
  return make(size * factor).map((batches) =>
    batches.map((batch) => ({ type: 'batch', ...batch })),
  );
}

function recordingOf(programs) {
  const resolved = ({ sites, ...batch }) => ({
    ...batch,
    sites: sites?.map(({ id, frames: [[file, line, column]] }) => ({
      id,
      location: { file, line, column },
      use: 'dropped',
    })),
  });
  const events = programs.flatMap((batches, program) =>
    [{ type: 'start', info: INFO }, ...batches.map(resolved), { type: 'end' }].map((event) => ({
      ...event,
      program,
    })),
  );
  return linesOf([{ streamscopeRecording: 1 }, ...events, { type: 'closed' }]);
}

/** Each sets its work up, and returns it. */
const WAYS = {
  async socket() {
    const engine = start('engine.cjs');
    const { STREAMSCOPE_ADDRESS: address, STREAMSCOPE_TOKEN: token } = await engine.call('listen');
    const programs = telemetry().map((batches) =>
      linesOf([{ type: 'hello', version: 2, token, program: INFO }, ...batches]),
    );
    return async () => {
      const ended = engine.allEnded(programs.length);
      for (const bytes of programs) await once(connect(address).resume().end(bytes), 'close');
      await ended;
      return () => engine.call('stop');
    };
  },
  async recording(folder) {
    const engine = start('engine.cjs');
    const [programs, file] = [telemetry(), join(folder, 'run.streamscope')];
    const { length } = programs;
    writeFileSync(file, recordingOf(programs.splice(0)));
    await engine.call('clearEnded');
    return async () =>
      void (await Promise.all([engine.allEnded(length), engine.call('open', file, [])]));
  },
  async lint(folder) {
    const linter = start('lint-worker.cjs');
    const [size, ending, make] = require('./sources.cjs')[shape];
    const [file, text] = [join(folder, `main.${ending}`), make(size * factor)];
    await linter.call('lint', file, make(10));
    return async () => void (await linter.call('lint', file, text));
  },
};

(async () => {
  const folder = mkdtempSync(join(tmpdir(), 'streamscope-bench-'));
  const work = await WAYS[way](folder);
  globalThis.gc();
  const [memory, time] = [process.memoryUsage.rss(), performance.now()];
  let peak = memory;
  const look = () => (peak = Math.max(peak, process.memoryUsage.rss()));
  setInterval(look, 5);
  const finish = await work();
  console.log(JSON.stringify({ ms: performance.now() - time, bytes: look() - memory }));
  await finish?.();
  rmSync(folder, { recursive: true });
  process.exit();
})();
