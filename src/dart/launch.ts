import { execFile } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import type { Intake } from '../collect/intake';
import { UserError } from '../collect/user-error';
import { DartVm, checkSdk } from './vm';

const LOOK_EVERY_MS = 10;
const OWN_SERVICE = /^--(?:observe|enable-vm-service|pause[-_]isolates)/;

export interface DartLaunch {
  /** The arguments to start Dart with. */
  readonly args: string[];
  /** Call this when the process has ended. Says whether the program ever started. */
  finish(): Promise<boolean>;
}

async function checkDart(command: string): Promise<void> {
  const { stdout, stderr } = await promisify(execFile)(command, ['--version'], { shell: process.platform === 'win32' && !/\.exe$/i.test(command) }).catch((error: NodeJS.ErrnoException) => {
    if (error.code !== 'ENOENT') throw new UserError(`Cannot run '${command}': ${error.message}`, 126);
    throw new UserError(`Cannot run '${command}': Dart was not found. Install the Dart SDK, or put its 'bin' folder on your PATH.`, 127);
  });
  checkSdk(/version: (\S+)/.exec(stdout + stderr)?.[1] ?? 'of an unknown version');
}

/** Adds the flags that start the VM's service to a Dart command, and watches the VM once it is there. */
export async function prepareDart(command: string, args: string[], intake: Intake): Promise<DartLaunch> {
  const first = args.findIndex((arg) => !arg.startsWith('-'));
  const isRun = args[first] === 'run';
  if (!isRun && !/\.(?:dart|dill|jit|snapshot)$/.test(args[first] ?? '')) throw new UserError("Streamscope watches 'dart run …' and 'dart FILE.dart'. For any other way to start a program, use 'streamscope attach'.");
  const script = args.findIndex((arg, index) => !arg.startsWith('-') && (index > first || !isRun));
  const clash = args.slice(0, script < 0 ? undefined : script).find((arg) => OWN_SERVICE.test(arg));
  if (clash) throw new UserError(`'${clash}' starts the VM service, as Streamscope must. Leave it out, or run the program yourself and use 'streamscope attach'.`);
  await checkDart(command);

  const folder = mkdtempSync(join(tmpdir(), 'streamscope-'));
  const infoFile = join(folder, 'service.json');
  const flags = ['--enable-vm-service=0/127.0.0.1', '--no-dds', '--pause-isolates-on-start', '--pause-isolates-on-exit', '-DSILENT_VM_SERVICE=true', `--write-service-info=${infoFile}`];
  let isOver = false;
  const watching = (async (): Promise<DartVm | undefined> => {
    for (; !isOver; await sleep(LOOK_EVERY_MS)) {
      const uri = serviceUri(infoFile);
      if (uri) return DartVm.watch(uri, intake, { mayStop: true, isOurs: true });
    }
    return undefined;
  })().catch(() => undefined);

  const at = isRun ? first + 1 : first;
  return {
    args: [...args.slice(0, at), ...flags, ...args.slice(at)],
    async finish(): Promise<boolean> {
      isOver = true;
      const vm = await watching;
      await vm?.detach();
      rmSync(folder, { recursive: true, force: true });
      return vm?.hasRun ?? false;
    },
  };
}

function serviceUri(infoFile: string): string | undefined {
  try {
    return (JSON.parse(readFileSync(infoFile, 'utf8')) as { uri?: string }).uri;
  } catch {
    // The VM has not written it yet.
    return undefined;
  }
}
