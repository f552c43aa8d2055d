// What watching costs a Dart program.
import { dart } from '../scripts/tools.mjs';
import { ms, race, resultOf, table, times, watched, workload } from './measure.mjs';

const command = [dart(), 'run', workload('pipeline.dart')];
const [plain, ours] = race([command, watched(...command)]);
const growth = (run) => `${(resultOf(run).growth / 1e6).toFixed(1)} MB`;
const memory = [dart(), 'run', workload('memory.dart')];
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
