import { UserError } from '../../../errors/user-error';

const DEFINE = /^(?:-D|--define=)(.+)/;
/** These take their value as the next word, unless it follows an equals sign. */
const WITH_VALUE = ['-D', '--define', '--packages', '--enable-experiment', '--verbosity'];
const RUNNABLE = /\.(?:dart|dill|jit|snapshot)$/;

/** A `dart` command line, in its parts. */
export interface DartCommand {
  readonly kind: 'run' | 'test';
  /** The words before the script, `run` among them. */
  readonly lead: readonly string[];
  /** A file, or a package's executable. `dart run` alone has none, and nor has `dart test`. */
  readonly script: string | undefined;
  /** The arguments for the program, or for the test runner. */
  readonly rest: readonly string[];
}

function afterFlags(args: readonly string[], from: number): number {
  let index = from;
  while (args[index]?.startsWith('-')) index += WITH_VALUE.includes(args[index] ?? '') ? 2 : 1;
  return index;
}

export function parseCommand(args: readonly string[]): DartCommand {
  const first = afterFlags(args, 0);
  if (args[first] === 'test') {
    return {
      kind: 'test',
      lead: args.slice(0, first),
      script: undefined,
      rest: args.slice(first + 1),
    };
  }
  if (args[first] !== 'run' && !RUNNABLE.test(args[first] ?? '')) {
    throw new UserError(
      "Streamscope watches 'dart run …', 'dart FILE.dart' and 'dart test'. For any other way to start a program, use 'streamscope attach'.",
    );
  }
  const at = args[first] === 'run' ? afterFlags(args, first + 1) : first;
  return { kind: 'run', lead: args.slice(0, at), script: args[at], rest: args.slice(at + 1) };
}

/** The flags, each as one word. */
function flagsOf({ lead }: DartCommand): string[] {
  return lead.map((word, index) => {
    if (!WITH_VALUE.includes(word)) return word;
    return word === '-D' ? `-D${lead[index + 1]}` : `${word}=${lead[index + 1]}`;
  });
}

/** The package configuration that the command names, if it names one. */
export function packagesFlagOf(command: DartCommand): string | undefined {
  const flag = flagsOf(command).findLast((each) => each.startsWith('--packages='));
  return flag?.slice('--packages='.length);
}

/** The flags that change how the program is compiled. */
export function compilerFlagsOf(command: DartCommand): string[] {
  return flagsOf(command).flatMap((flag) => {
    const [, definition] = DEFINE.exec(flag) ?? [];
    if (definition) return [`-D${definition}`];
    const normal = flag.replace(/^--enable_(asserts|experiment)/, '--enable-$1');
    return /^--(?:enable-asserts$|enable-experiment=)/.test(normal) ? [normal] : [];
  });
}
