// What watching costs a Dart program.
import { dart } from '../scripts/tools.mjs';
import { megabytes, ms, race, resultOf, table, times, watched, workload } from './measure.mjs';

const pipeline = [dart(), 'run', workload('pipeline.dart')];
const [plain, ours] = race([pipeline, watched(...pipeline)]);

const memory = [dart(), 'run', workload('memory.dart')];
const growth = (command) => megabytes(resultOf(command).growth, 1);

table(
  'Dart, watched against unwatched',
  ['Measure', 'Unwatched', 'Watched', 'Ratio'],
  [
    ['`pipeline`', ms(plain), ms(ours), times(ours / plain)],
    [
      'Resident growth from 1 to 10 million finished subscriptions',
      growth(memory),
      growth(watched(...memory)),
      '',
    ],
  ],
);
