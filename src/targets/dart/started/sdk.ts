import { execFile } from 'node:child_process';
import { existsSync, realpathSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { UserError } from '../../../errors/user-error';
import { outputOf } from '../../output';
import { checkSdk } from '../version';

const MAX_OUTPUT_BYTES = 64 * 1024 * 1024;
const PRINT_EXECUTABLE = "import 'dart:io';\nvoid main() => print(Platform.resolvedExecutable);\n";

/** All that `dart --version` prints. It throws if Dart is missing or too old. */
export async function versionOf(command: string): Promise<string> {
  const output = await outputOf(command, '--version').catch((error: NodeJS.ErrnoException) => {
    if (error.code !== 'ENOENT')
      throw new UserError(`Cannot run '${command}': ${error.message}`, 126);
    throw new UserError(
      `Cannot run '${command}': Dart was not found. Install the Dart SDK, or put its 'bin' folder on your PATH.`,
      127,
    );
  });
  checkSdk(/version: (\S+)/.exec(output)?.[1] ?? 'of an unknown version');
  return output;
}

/** A Dart SDK's compiler. */
export class Compiler {
  private constructor(private readonly sdk: string) {}

  /** The command may be a script, as Flutter's is. Then Dart is asked, with a file in `scratch`. */
  static async of(command: string, path: string, scratch: string): Promise<Compiler> {
    const candidates = command.includes('/')
      ? [command]
      : path.split(':').map((it) => join(it, command));
    const executable = candidates.find((each) => existsSync(each));
    const beside = executable && new Compiler(dirname(dirname(realpathSync(executable))));
    if (beside && existsSync(beside.snapshot)) return beside;

    const script = join(scratch, 'executable.dart');
    writeFileSync(script, PRINT_EXECUTABLE);
    const printed = await outputOf(command, script);
    const compiler = new Compiler(dirname(dirname(printed.split('\n')[0] ?? '')));
    if (!existsSync(compiler.snapshot))
      throw new UserError('This Dart SDK has no kernel compiler.');
    return compiler;
  }

  private get snapshot(): string {
    return join(this.sdk, 'bin', 'snapshots', 'gen_kernel_aot.dart.snapshot');
  }

  /** Gives the compiler's output if it failed. */
  async compile(
    entry: string,
    output: string,
    flags: readonly string[],
  ): Promise<string | undefined> {
    const platform = join(this.sdk, 'lib', '_internal', 'vm_platform_strong.dill');
    const args = [
      this.snapshot,
      `--platform=${platform}`,
      '--no-link-platform',
      '--verbosity=error',
      `--output=${output}`,
      ...flags,
      pathToFileURL(entry).href,
    ];
    // From the root, every path in an error is whole, if without its first slash.
    const options = { cwd: '/', maxBuffer: MAX_OUTPUT_BYTES };
    return promisify(execFile)(join(this.sdk, 'bin', 'dartaotruntime'), args, options).then(
      () => undefined,
      (error: Error & { stdout?: string; stderr?: string }) =>
        `${error.stdout ?? ''}${error.stderr ?? ''}` || error.message,
    );
  }
}

/** The lines of each file on which the compiler's output has an error. */
export function errorLinesIn(output: string): Map<string, number[]> {
  const lines = new Map<string, number[]>();
  for (const [, file = '', line] of output.matchAll(/^(.+?\.dart):(\d+):\d+: Error/gm)) {
    const path = join('/', decodePath(file));
    lines.set(path, [...(lines.get(path) ?? []), Number(line)]);
  }
  return lines;
}

function decodePath(path: string): string {
  try {
    return existsSync(join('/', path)) ? path : decodeURIComponent(path.replace(/^file:\/\//, ''));
  } catch {
    return path;
  }
}
