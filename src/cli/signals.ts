// The program must get each signal once, whether it was sent to us or to the process group.
import { setTimeout as sleep } from 'node:timers/promises';
import { Witness } from './witness';

const POSIX_SIGNALS: NodeJS.Signals[] = [
  'SIGINT',
  'SIGQUIT',
  'SIGTERM',
  'SIGHUP',
  'SIGUSR1',
  'SIGUSR2',
  'SIGALRM',
];
/** Windows sends these to every process of the console, so they are never passed on. */
const CONSOLE_SIGNALS: NodeJS.Signals[] = ['SIGINT', 'SIGBREAK'];

/** A service manager signals a group's processes one by one, and gets this long to finish. */
const SETTLE_MS = 30;
/** A wrapper such as npx passes the group's signal on to us again, within this time. */
const ECHO_MS = 500;

/** Keeps signals from ending this process, and passes on those that the program did not get. */
export class SignalRelay {
  /** Gets each signal that was sent to us alone. */
  onSignal: ((signal: NodeJS.Signals) => void) | undefined;
  private readonly witness = process.platform === 'win32' ? undefined : new Witness(POSIX_SIGNALS);
  private readonly signals = this.witness ? POSIX_SIGNALS : CONSOLE_SIGNALS;
  private readonly lastSentToGroup = new Map<string, number>();
  private readonly listener = (signal: NodeJS.Signals): void => {
    void this.relay(signal);
  };

  /** Resolves once the witness is listening. The program must be started right after that. */
  async start(): Promise<void> {
    await this.witness?.ask();
    for (const signal of this.signals) process.on(signal, this.listener);
  }

  /** Signals have their usual effect again, once no echo of the last one can cut the report short. */
  stop(): void {
    this.onSignal = undefined;
    this.witness?.dismiss();
    setTimeout(() => {
      for (const signal of this.signals) process.off(signal, this.listener);
    }, ECHO_MS).unref();
  }

  private async relay(signal: NodeJS.Signals): Promise<void> {
    if (!this.witness) return;
    const received = performance.now();
    await sleep(SETTLE_MS);
    for (const seen of await this.witness.ask()) this.lastSentToGroup.set(seen, performance.now());
    const sentToGroup = this.lastSentToGroup.get(signal) ?? -Infinity;
    if (received - sentToGroup > ECHO_MS) this.onSignal?.(signal);
  }
}
