// `take.cjs WAY SHAPE SIZE` gives one input to the editor's own worker, and prints what that cost.
const assert = require('node:assert/strict');
const { once } = require('node:events');
const { mkdtempSync, rmSync, writeFileSync } = require('node:fs');
const { connect } = require('node:net');
const { tmpdir } = require('node:os');
const { join } = require('node:path');
const { startWorker } = require('../worker.cjs');
const sources = require('./sources.cjs');
const telemetry = require('./telemetry.cjs');

const [way, shapeName] = process.argv.slice(2);
const size = Number(process.argv[4]);
const INFO = { runtime: 'node', name: 'main.js' };

function linesOf(messages) {
  return Buffer.from(messages.map((message) => `${JSON.stringify(message)}\n`).join(''));
}

/** The batches of each program, as messages. */
function makePrograms() {
  const programs = telemetry[shapeName].make(size);
  return programs.map((batches) => batches.map((batch) => ({ type: 'batch', ...batch })));
}

/** Waits until the views show that all programs have ended, with the finding that they must have. */
async function allJudged(engine, count) {
  const hasEnded = ({ status }) => status === 'ended';
  const { snapshot } = await engine.nextMessage(
    ({ snapshot }) => snapshot?.programs.length === count && snapshot.programs.every(hasEnded),
  );
  const { finding } = telemetry[shapeName];
  const isFound = snapshot.findings.some(({ kind }) => kind === finding);
  assert.ok(!finding || isFound, `The input gave no ${finding}, so the work was not done.`);
}

function resolvedSite({ id, frames: [[file, line, column]] }) {
  return { id, location: { file, line, column }, use: 'dropped' };
}

function recordedEvents(batches, program) {
  const resolved = batches.map((batch) => ({ ...batch, sites: batch.sites?.map(resolvedSite) }));
  const events = [{ type: 'start', info: INFO }, ...resolved, { type: 'end' }];
  return events.map((event) => ({ ...event, program }));
}

/** Returns the number of programs, so that the caller holds none of their memory. */
function writeRecording(file) {
  const programs = makePrograms();
  const events = programs.flatMap(recordedEvents);
  writeFileSync(file, linesOf([{ streamscopeRecording: 2 }, ...events, { type: 'closed' }]));
  return programs.length;
}

/** Each prepares its input, and returns the `work` to be measured. */
const WAYS = {
  async socket() {
    const engine = startWorker('engine.cjs');
    const { STREAMSCOPE_ADDRESS: address, STREAMSCOPE_TOKEN: token } = await engine.call('listen');
    const hello = { type: 'hello', version: 2, token, program: INFO };
    const programs = makePrograms().map((batches) => linesOf([hello, ...batches]));
    async function work() {
      const judged = allJudged(engine, programs.length);
      for (const bytes of programs) await once(connect(address).resume().end(bytes), 'close');
      await judged;
    }
    return { work, stop: () => engine.call('stop') };
  },

  async recording(folder) {
    const engine = startWorker('engine.cjs');
    const file = join(folder, 'run.streamscope');
    const count = writeRecording(file);
    // Any call waits for the worker to start.
    await engine.call('clearEnded');
    return { work: () => Promise.all([allJudged(engine, count), engine.call('open', file, [])]) };
  },

  async lint(folder) {
    const linter = startWorker('lint-worker.cjs');
    const { extension, make } = sources[shapeName];
    const file = join(folder, `main.${extension}`);
    const text = make(size);
    // A small file first, so that loading the parser is not measured.
    await linter.call('lint', file, make(10));
    return { work: () => linter.call('lint', file, text) };
  },
};

/** The time that `work` takes, and the peak growth of the resident size meanwhile. */
async function costOf(work) {
  globalThis.gc();
  const before = process.memoryUsage.rss();
  let peak = before;
  function sample() {
    peak = Math.max(peak, process.memoryUsage.rss());
  }
  const sampler = setInterval(sample, 5);
  const start = performance.now();
  await work();
  const ms = performance.now() - start;
  clearInterval(sampler);
  sample();
  return { ms, bytes: peak - before };
}

async function main() {
  const folder = mkdtempSync(join(tmpdir(), 'streamscope-bench-'));
  process.once('exit', () => rmSync(folder, { recursive: true }));
  const { work, stop } = await WAYS[way](folder);
  console.log(JSON.stringify(await costOf(work)));
  await stop?.();
  process.exit();
}

main();
