import { rmSync } from 'node:fs';
import { join } from 'node:path';
import type { Collector } from '../target';
import { UserError } from '../../errors/user-error';
import { makeTemporaryFolder } from '../../files/temporary';
import { outputOf } from '../output';
import { Guard } from './guard';
import { waitForUri } from './service-info';
import { DartVm, checkSdk } from './vm';

/** A VM that cannot compile its program is gone within this time, which is no fault of the watch. */
const FAILED_START_MS = 1000;
const OWN_SERVICE = /^--(?:observe|enable-vm-service|pause[-_]isolates)/;

export interface DartLaunch {
  /** The arguments to start Dart with. */
  readonly args: string[];
  /** Call this when the process has ended. Says whether the program ever started. */
  finish(): Promise<boolean>;
}

async function checkDart(command: string): Promise<void> {
  const output = await outputOf(command, '--version').catch((error: NodeJS.ErrnoException) => {
    if (error.code !== 'ENOENT')
      throw new UserError(`Cannot run '${command}': ${error.message}`, 126);
    throw new UserError(
      `Cannot run '${command}': Dart was not found. Install the Dart SDK, or put its 'bin' folder on your PATH.`,
      127,
    );
  });
  checkSdk(/version: (\S+)/.exec(output)?.[1] ?? 'of an unknown version');
}

/** Adds the flags that start the VM's service to a Dart command, and watches the VM once it is there. */
export async function prepareDart(
  command: string,
  args: string[],
  { intake, catalogue, addGap }: Collector,
): Promise<DartLaunch> {
  const first = args.findIndex((arg) => !arg.startsWith('-'));
  const isRun = args[first] === 'run';
  if (!isRun && !/\.(?:dart|dill|jit|snapshot)$/.test(args[first] ?? ''))
    throw new UserError(
      "Streamscope watches 'dart run …' and 'dart FILE.dart'. For any other way to start a program, use 'streamscope attach'.",
    );
  const script = args.findIndex((arg, index) => !arg.startsWith('-') && (index > first || !isRun));
  const clash = args.slice(0, script < 0 ? undefined : script).find((arg) => OWN_SERVICE.test(arg));
  if (clash)
    throw new UserError(
      `'${clash}' starts the VM service, as Streamscope must. Leave it out, or run the program yourself and use 'streamscope attach'.`,
    );
  await checkDart(command);

  const folder = makeTemporaryFolder();
  const infoFile = join(folder, 'service.json');
  const flags = [
    '--enable-vm-service=0/127.0.0.1',
    '--no-dds',
    '--pause-isolates-on-start',
    '--pause-isolates-on-exit',
    '-DSILENT_VM_SERVICE=true',
    `--write-service-info=${infoFile}`,
  ];
  const guard = new Guard({ infoFile });
  let isOver = false;
  let hasRunUnwatched = false;
  const watching = waitForUri(infoFile, () => isOver)
    .then((uri) =>
      uri
        ? DartVm.watch(uri, intake, { mayStop: true, isOurs: true, catalogue, addGap })
        : undefined,
    )
    .catch((error: Error) => {
      guard.takeOver();
      setTimeout(() => {
        hasRunUnwatched = !isOver;
        if (hasRunUnwatched) addGap(`The Dart program runs unwatched. ${error.message}`);
      }, FAILED_START_MS).unref();
      return undefined;
    });

  const at = isRun ? first + 1 : first;
  return {
    args: [...args.slice(0, at), ...flags, ...args.slice(at)],
    async finish(): Promise<boolean> {
      isOver = true;
      const vm = await watching;
      await vm?.detach();
      guard.dismiss();
      rmSync(folder, { recursive: true, force: true });
      return vm?.hasRun ?? hasRunUnwatched;
    },
  };
}
