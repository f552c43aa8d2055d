// Generated sound programs, each run watched and unwatched. Any difference or finding is a failure.
import { node } from '../scripts/tools.mjs';
import { median, megabytes, table, whole } from './measure.mjs';
import { options } from './options.mjs';
import { testSupport } from './test-support.mjs';

const { compare, describeFailure } = testSupport('sound-programs/compare');
const { generate } = testSupport('sound-programs/generate');

const seeds = options.seed ?? Array.from({ length: options.seeds }, (_, index) => index + 1);
const runtime = options.node ? node(options.node) : process.execPath;

const failedSeeds = [];
const added = [];
let subscriptions = 0;
let withGap = 0;
for (const seed of seeds) {
  const program = generate(seed);
  const { faults, addedBytes, listened, hasGap } = await compare(program, runtime);
  subscriptions += listened;
  if (hasGap) withGap++;
  // A program that did not reach its end has no peak.
  if (!Number.isNaN(addedBytes)) added.push(addedBytes);
  if (faults.length === 0) continue;
  failedSeeds.push(seed);
  console.error(describeFailure(program, faults));
}

table(
  `Sound programs on Node ${options.node ?? process.versions.node}`,
  ['Measure', 'Result'],
  [
    ['Programs', whole(seeds.length)],
    ['Subscriptions seen', whole(subscriptions)],
    ['Programs with a gap', whole(withGap)],
    ['Seeds that failed', failedSeeds.join(', ') || 'None'],
    ['Peak memory added, median', megabytes(median(added))],
    ['Peak memory added, worst', megabytes(Math.max(...added))],
  ],
);
if (failedSeeds.length > 0) process.exitCode = 1;
