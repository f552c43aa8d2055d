// The command line of `npm run bench`.
import { Argument, InvalidArgumentError, program } from 'commander';

const GROUPS = [
  'watching',
  'dart',
  'lint',
  'library',
  'inspector',
  'scale',
  'editor',
  'pages',
  'sound',
  'soak',
];

function positive(text) {
  const number = Number(text);
  if (number > 0 && Number.isFinite(number)) return number;
  throw new InvalidArgumentError('It must be a number above zero.');
}

function whole(text) {
  const number = positive(text);
  if (Number.isInteger(number)) return number;
  throw new InvalidArgumentError('It must be a whole number.');
}

program
  .name('npm run bench --')
  .addArgument(new Argument('[groups...]', 'what to run; by default, all').choices(GROUPS))
  .option('--size <factor>', 'scale: multiplies the size of each input', positive, 1)
  .option('--seeds <count>', 'sound: runs the programs of seeds 1 to this', whole, 100)
  .option('--seed <seeds...>', 'sound: runs these seeds alone', (text, seeds = []) => [
    ...seeds,
    whole(text),
  ])
  .option('--node <version>', 'sound, soak: runs the programs on this version of Node')
  .option('--minutes <minutes>', 'soak: how long it lasts', positive, 10)
  .option('--rate <requests>', 'soak: requests a second', positive, 200)
  .parse();

export const groups = program.args.length > 0 ? program.args : GROUPS;
export const options = program.opts();
