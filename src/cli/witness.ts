import { spawn } from 'node:child_process';
import { createInterface } from 'node:readline';

/** It notes each signal, and prints those that it has noted whenever it is sent a line. */
function scriptFor(signals: readonly NodeJS.Signals[]): string {
  const traps = signals.map((name) => `trap 'seen="$seen ${name}"; woken=1' ${name.slice(3)}`);
  return `
    ${traps.join('\n')}
    seen=
    while :; do
      woken=
      if read -r line; then echo "$seen"; seen=
      elif [ -z "$woken" ]; then exit
      fi
    done`;
}

/**
 * An idle shell in our process group. Node does not say to whom a signal was sent, but one that
 * also reaches the witness was sent to the whole group. It ends when we do, with its input.
 */
export class Witness {
  private readonly shell;
  private readonly answers: AsyncIterator<string>;

  constructor(signals: readonly NodeJS.Signals[]) {
    this.shell = spawn('/bin/sh', ['-c', scriptFor(signals)], {
      stdio: ['pipe', 'pipe', 'ignore'],
      env: {},
    });
    // Where there is no shell, or it has been killed, the witness has seen nothing.
    this.shell.on('error', () => undefined);
    this.shell.stdin.on('error', () => undefined);
    this.answers = createInterface({ input: this.shell.stdout })[Symbol.asyncIterator]();
  }

  /** The signals that it has had since it was last asked. */
  async ask(): Promise<string[]> {
    this.shell.stdin.write('\n');
    const answer = await this.answers.next();
    return answer.done ? [] : answer.value.split(' ');
  }

  dismiss(): void {
    this.shell.stdin.end();
  }
}
