import type { ChildProcess } from 'node:child_process';
import { constants } from 'node:os';
import { isatty } from 'node:tty';
import spawn from 'cross-spawn';
import { UserError } from '../errors/user-error';

export interface Outcome {
  readonly code: number;
  readonly signal: NodeJS.Signals | null;
}

const FORWARDED: NodeJS.Signals[] =
  process.platform === 'win32'
    ? ['SIGINT', 'SIGBREAK']
    : ['SIGINT', 'SIGQUIT', 'SIGTERM', 'SIGHUP', 'SIGUSR2'];
/** A terminal sends these to the program itself. Forwarding them would make one Ctrl+C arrive twice. */
const FROM_KEYBOARD = new Set(['SIGINT', 'SIGQUIT', 'SIGBREAK']);

/** Starts a command on our own stdin, stdout and stderr. */
export function start(command: string, args: string[], env: NodeJS.ProcessEnv): ChildProcess {
  return spawn(command, args, { stdio: 'inherit', env });
}

/** Waits for a child, and passes it the signals that are sent to us meanwhile. */
export async function outcomeOf(child: ChildProcess, command: string): Promise<Outcome> {
  const hasTerminal = [0, 1, 2].some(isatty);
  const forward = (signal: NodeJS.Signals): void =>
    void ((hasTerminal && FROM_KEYBOARD.has(signal)) || child.kill(signal));
  for (const signal of FORWARDED) process.on(signal, forward);
  try {
    return await new Promise((resolve, reject) => {
      child.on('error', (error: NodeJS.ErrnoException) => reject(startFailure(command, error)));
      child.on('exit', (code, signal) =>
        resolve({ code: code ?? 128 + constants.signals[signal ?? 'SIGTERM'], signal }),
      );
    });
  } finally {
    for (const signal of FORWARDED) process.off(signal, forward);
  }
}

/** The exit codes are those of a shell. */
function startFailure(command: string, { code, message }: NodeJS.ErrnoException): UserError {
  if (code === 'ENOENT')
    return new UserError(
      `Cannot run '${command}': there is no such command. Check its spelling and your PATH.`,
      127,
    );
  const hint = /\.[cm]?[jt]s$/.test(command) ? ` Did you mean 'node ${command}'?` : '';
  return new UserError(
    `Cannot run '${command}': ${code === 'EACCES' ? 'it is not executable' : message}.${hint}`,
    126,
  );
}
