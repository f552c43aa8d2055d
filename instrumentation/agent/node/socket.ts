import { clearInterval, setInterval, setTimeout } from 'node:timers';
import { clipText } from '../../protocol/clip';
import type { Failure, Hello } from '../../protocol/telemetry';
import type { Transport } from '../probe/host';
import { Pipe } from './pipe';

/** How long an ending program waits for a collector that takes nothing. */
const PATIENCE_MS = 1000;
/** A socket takes only 200 kB at a time, so a backlog cannot wait for the next flush. */
const MAX_RETRY_MS = 8;
const STUCK_CHECK_MS = 200;
const MAX_STUCK_CHECKS = 10;
const MAX_COMMAND_LENGTH = 256 * 1024;

// Taken now, because a program's tests may mock the timers later.
const [later, repeat, stop] = [setTimeout, setInterval, clearInterval];
const { stringify } = JSON;

function sleepOneMillisecond(): void {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1);
}

/**
 * Writes to the collector synchronously, so that it works in an exit handler and in a loop that never yields.
 * It connects at the first message: a process with no streams pays nothing.
 */
export class SocketTransport implements Transport {
  isOpen = true;
  onLine?: (line: string) => void;
  private partLine = '';
  private stuckChecks = 0;
  private stuckTimer: NodeJS.Timeout | undefined;
  private retryMs = 1;
  private isRetryDue = false;
  private pipe: Pipe | undefined;
  private readonly backlog: Buffer[] = [];

  constructor(
    private readonly address: string,
    private readonly hello: () => Hello,
    private readonly now: () => number,
  ) {}

  send(line: string): void {
    if (!this.pipe && this.isOpen) this.connect();
    if (!this.isOpen) return;
    this.backlog.push(Buffer.from(`${line}\n`));
    this.catchUp();
  }

  fail(reason: string): void {
    this.send(stringify({ type: 'failure', reason: clipText(reason) } satisfies Failure));
  }

  catchUp(): boolean {
    this.writeBacklog('write');
    if (this.backlog.length > 0) this.retrySoon();
    if (this.pipe?.keepsAlive) this.giveUpIfStuck(this.pipe);
    return this.backlog.length === 0;
  }

  /** Blocks until all is written, for as long as the collector keeps reading. */
  finish(): void {
    let deadline = this.now() + PATIENCE_MS;
    while (this.backlog.length > 0 && this.now() < deadline) {
      if (this.writeBacklog('writeLast')) deadline = this.now() + PATIENCE_MS;
      else sleepOneMillisecond();
    }
  }

  /** Says whether anything was written. */
  private writeBacklog(how: 'write' | 'writeLast'): boolean {
    let hasWritten = false;
    try {
      while (this.pipe && this.backlog[0]) {
        const [chunk] = this.backlog;
        const written = this.pipe[how](chunk);
        if (written === 0) break;
        hasWritten = true;
        this.stuckChecks = 0;
        this.retryMs = 1;
        if (written < chunk.length) this.backlog[0] = chunk.subarray(written);
        else this.backlog.shift();
      }
    } catch {
      this.shut();
    }
    return hasWritten;
  }

  private retrySoon(): void {
    if (this.isRetryDue) return;
    this.isRetryDue = true;
    later(() => {
      this.isRetryDue = false;
      this.retryMs = Math.min(this.retryMs * 2, MAX_RETRY_MS);
      this.catchUp();
    }, this.retryMs).unref();
  }

  private connect(): void {
    try {
      this.pipe = new Pipe(this.address, {
        received: (text) => this.take(text),
        closed: () => this.shut(),
      });
      this.backlog.push(Buffer.from(`${stringify(this.hello())}\n`));
    } catch {
      this.shut();
    }
  }

  /** A collector that reads nothing would otherwise keep the program alive for ever. */
  private giveUpIfStuck(pipe: Pipe): void {
    this.stuckTimer ??= repeat(() => {
      if (pipe.keepsAlive && ++this.stuckChecks <= MAX_STUCK_CHECKS) return;
      if (pipe.keepsAlive) this.shut();
      stop(this.stuckTimer);
      this.stuckTimer = undefined;
    }, STUCK_CHECK_MS).unref();
  }

  private take(text: string): void {
    const lines = (this.partLine + text).split('\n');
    this.partLine = (lines.pop() as string).slice(0, MAX_COMMAND_LENGTH);
    for (const line of lines) this.onLine?.(line);
  }

  private shut(): void {
    this.pipe?.close();
    this.isOpen = false;
    this.backlog.length = 0;
  }
}
