// A sound server under steady load, watched and unwatched. The memory of the watched server and of
// the collector must end flat, and there must be no finding.
import { readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { node } from '../scripts/tools.mjs';
import { CLI, ROOT, median, megabytes, table, whole } from './measure.mjs';
import { options } from './options.mjs';
import { sendLoad } from './soak/load.mjs';
import { testSupport } from './test-support.mjs';

const { launch } = testSupport('cli');
const { scratch } = testSupport('workspace');

const SERVER = join(import.meta.dirname, 'soak/server.cjs');
const LOG_MEMORY = ['--expose-gc', '--require', join(import.meta.dirname, 'soak/log-memory.cjs')];
const SAMPLES = 120;
/**
 * The growth from the second quarter of the run to the last that still counts as flat. In a full
 * run, the limit on live memory is about 35 bytes a request. The resident size moves in larger steps.
 */
const FLAT_BYTES = { live: 2e6, resident: 20e6 };

const seconds = options.minutes * 60;
const runtime = options.node ? node(options.node) : process.execPath;
const serverCommand = [runtime, ...LOG_MEMORY, SERVER];
const reportFile = join(scratch(), 'report.json');
// With --open the collector also draws its views and keeps past moments, as it does in the editor.
const collectorArgs = ['run', '--open', '--report', reportFile, '--', ...serverCommand];
const watchedCommand = [process.execPath, ...LOG_MEMORY, CLI, ...collectorArgs];

function start(command) {
  const folder = scratch();
  const sampleMs = (seconds * 1000) / SAMPLES;
  const env = { ...process.env, SOAK_FOLDER: folder, SOAK_SAMPLE_MS: String(sampleMs) };
  const started = launch(command, { cwd: ROOT, env });
  process.once('exit', () => started.child.kill('SIGTERM'));

  function samplesOf(script) {
    const lines = readFileSync(join(folder, basename(script)), 'utf8')
      .trim()
      .split('\n');
    return lines.map((line) => JSON.parse(line));
  }
  return { ...started, samplesOf };
}

async function load({ printed }) {
  const [, port] = await printed(/^port (\d+)$/m);
  return sendLoad(Number(port), { rate: options.rate, seconds });
}

/** The median of one measure in each quarter of the load. */
function quarters(samples, measure, { began, ended }) {
  const quarterOf = ({ time }) => Math.floor((4 * (time - began)) / (ended - began));
  return [0, 1, 2, 3].map((quarter) =>
    median(samples.filter((each) => quarterOf(each) === quarter).map((each) => each[measure])),
  );
}

function trendsOf(name, samples, period) {
  return Object.entries(FLAT_BYTES).map(([measure, limit]) => {
    const medians = quarters(samples, measure, period);
    // A process that died has no last quarter, and so is not flat.
    const growth = medians[3] - medians[1];
    return { name, measure, medians, growth, isFlat: growth <= limit };
  });
}

function trendRow({ name, measure, medians, growth, isFlat }) {
  const sizes = [...medians, growth].map((bytes) => megabytes(bytes, 1));
  return [`${name}, ${measure}`, ...sizes, isFlat ? 'Yes' : 'No'];
}

const plain = start(serverCommand);
const watched = start(watchedCommand);
const began = Date.now();
const [plainLoad, watchedLoad] = await Promise.all([load(plain), load(watched)]);
const period = { began, ended: Date.now() };

// The first signal goes on to the server. The second stops the inspector, which outlasts it.
plain.child.kill('SIGTERM');
watched.child.kill('SIGTERM');
await watched.printed(/Ctrl\+C/).catch(() => console.error(watched.output.stderr));
watched.child.kill('SIGTERM');
const outcomes = await Promise.all([plain.ended, watched.ended]);

const { findings, gaps, totals } = JSON.parse(readFileSync(reportFile, 'utf8'));
const control = trendsOf('The server, unwatched', plain.samplesOf(SERVER), period);
const trends = [
  ...trendsOf('The server, watched', watched.samplesOf(SERVER), period),
  ...trendsOf('The collector', watched.samplesOf(CLI), period),
];
table(
  `A soak of ${options.minutes} min: ${whole(watchedLoad.total)} requests, ${whole(totals.listened)} subscriptions seen`,
  ['Memory, by quarter', 'First', 'Second', 'Third', 'Last', 'Second to last', 'Ends flat'],
  [...control, ...trends].map(trendRow),
);

const faults = [
  ...trends
    .filter(({ isFlat }) => !isFlat)
    .map(({ name, measure }) => `${name}: ${measure} grows.`),
  ...findings.map(({ kind, location, message }) => `${kind} on line ${location.line}: ${message}`),
  ...new Set([...plainLoad.failures, ...watchedLoad.failures].map((why) => `No reply: ${why}`)),
  ...outcomes
    .filter(({ code, stdout }) => code !== 0 || !stdout.endsWith('left listening: 0\n'))
    .map(({ code, signal, stdout, stderr }) => `Ended with ${signal ?? code}:\n${stdout}${stderr}`),
];
// Each request makes at least one subscription.
if (totals.listened < watchedLoad.total) faults.push('Too few subscriptions were seen.');

console.log();
for (const { message } of gaps) console.log(`Not seen: ${message}`);
for (const fault of faults) console.log(`Failed: ${fault}`);
if (faults.length > 0) process.exitCode = 1;
else console.log('The server and the collector end flat, with no finding and no failed request.');
