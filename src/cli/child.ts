import type { ChildProcess, SendHandle, Serializable, StdioOptions } from 'node:child_process';
import { constants } from 'node:os';
import spawn from 'cross-spawn';
import { UserError } from '../errors/user-error';
import { inheritedDescriptors } from './descriptors';
import { SignalRelay } from './signals';

export interface Outcome {
  readonly code: number;
  readonly signal: NodeJS.Signals | null;
}

/** The exit codes of a shell. */
const CANNOT_START = 126;
const NOT_FOUND = 127;
const SIGNAL_BASE = 128;

/** This is read as the command loads, before it has opened anything. */
const INHERITED = inheritedDescriptors();

/** The program gets each descriptor under the number that we have it under. */
function stdioOfProgram(): StdioOptions {
  const stdio: (number | 'inherit' | 'ignore' | 'ipc')[] = ['inherit', 'inherit', 'inherit'];
  for (const descriptor of INHERITED) {
    while (stdio.length < descriptor) stdio.push('ignore');
    stdio.push(descriptor);
  }
  const channel = process.channel as { fd?: number } | undefined;
  if (channel) stdio[INHERITED.find((each) => each === channel.fd) ?? stdio.length] = 'ipc';
  return stdio;
}

/** Node has taken the channel of a parent that forked us, so its messages are carried across. */
function relayMessages(child: ChildProcess): void {
  const ignoreClosed = (): void => undefined;
  const toChild = (message: unknown, handle: unknown): void => {
    child.send(message as Serializable, handle as SendHandle, ignoreClosed);
  };
  process.on('message', toChild);
  process.once('disconnect', () => child.connected && child.disconnect());
  child.on('message', (message, handle) => process.send?.(message, handle, {}, ignoreClosed));
  child.once('disconnect', () => process.connected && process.disconnect?.());
}

function startFailure(command: string, { code, message }: NodeJS.ErrnoException): UserError {
  const hint = /\.[cm]?[jt]s$/.test(command) ? ` Did you mean 'node ${command}'?` : '';
  if (code === 'ENOENT') {
    const advice = hint || ' Check its spelling and your PATH.';
    return new UserError(`Cannot run '${command}': there is no such command.${advice}`, NOT_FOUND);
  }
  const reason = code === 'EACCES' ? 'it is not executable' : message;
  return new UserError(`Cannot run '${command}': ${reason}.${hint}`, CANNOT_START);
}

function outcomeOf(child: ChildProcess): Promise<Outcome> {
  return new Promise((resolve, reject) => {
    child.on('error', reject);
    child.on('exit', (code, signal) => {
      resolve({ code: code ?? SIGNAL_BASE + constants.signals[signal ?? 'SIGTERM'], signal });
    });
  });
}

/** Runs a command in our place: it has our descriptors, and gets the signals that are sent to us. */
export async function runChild(
  command: string,
  args: readonly string[],
  env: NodeJS.ProcessEnv,
): Promise<Outcome> {
  const relay = new SignalRelay();
  await relay.start();
  try {
    const child = spawn(command, args, { stdio: stdioOfProgram(), env });
    relay.onSignal = (signal): boolean => child.kill(signal);
    if (child.connected) relayMessages(child);
    return await outcomeOf(child);
  } catch (error) {
    throw startFailure(command, error as NodeJS.ErrnoException);
  } finally {
    relay.stop();
  }
}
