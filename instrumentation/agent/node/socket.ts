import { closeSync, openSync, writeSync } from 'node:fs';
import type { Socket } from 'node:net';
import { clearInterval, setInterval, setTimeout } from 'node:timers';
import { clipText } from '../../protocol/clip';
import type { Failure, Hello } from '../../protocol/telemetry';
import type { Transport } from '../probe/host';

/** How long an ending program waits for a collector that takes nothing. */
const PATIENCE_MS = 1000;
/** A socket takes only 200 kB at a time, so a backlog cannot wait for the next flush. */
const MAX_RETRY_MS = 8;
const CONNECT_CHECK_MS = 200;
const MAX_IDLE_CHECKS = 10;
const MAX_COMMAND_LENGTH = 256 * 1024;

// Taken now, because a program's tests may mock `fs` or the timers later.
const [open, write, close, later, repeat, stop] = [
  openSync,
  writeSync,
  closeSync,
  setTimeout,
  setInterval,
  clearInterval,
];
const { stringify } = JSON;

/**
 * Writes to the collector synchronously, so that it works in an exit handler and in a loop that never yields.
 * It connects at the first message: a process with no streams pays nothing.
 */
export class SocketTransport implements Transport {
  isOpen = true;
  onLine?: (line: string) => void;
  private partLine = '';
  private idleChecks = 0;
  private retryMs = 1;
  private isRetryDue = false;
  private descriptor: number | undefined;
  private socket: Socket | undefined;
  private readonly backlog: Buffer[] = [];

  constructor(
    private readonly address: string,
    private readonly hello: () => Hello,
    private readonly now: () => number,
  ) {}

  send(line: string): void {
    if (this.descriptor === undefined && this.isOpen) this.connect();
    if (!this.isOpen) return;
    this.backlog.push(Buffer.from(`${line}\n`));
    this.catchUp();
  }

  fail(reason: string): void {
    this.send(stringify({ type: 'failure', reason: clipText(reason) } satisfies Failure));
  }

  catchUp(): boolean {
    try {
      for (
        let [chunk] = this.backlog;
        chunk && this.descriptor !== undefined;
        [chunk] = this.backlog
      ) {
        const written = write(this.descriptor, chunk);
        this.idleChecks = 0;
        this.retryMs = 1;
        if (written < chunk.length) this.backlog[0] = chunk.subarray(written);
        else this.backlog.shift();
      }
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'EAGAIN') this.shut();
      else this.retrySoon();
    }
    return this.backlog.length === 0;
  }

  /** Blocks until all is written, for as long as the collector keeps reading. */
  finish(): void {
    let [head] = this.backlog;
    let neverSet: Int32Array | undefined;
    for (let deadline = this.now() + PATIENCE_MS; !this.catchUp() && this.now() < deadline;) {
      if (this.backlog[0] !== head) deadline = this.now() + PATIENCE_MS;
      [head] = this.backlog;
      Atomics.wait((neverSet ??= new Int32Array(new SharedArrayBuffer(4))), 0, 0, 1);
    }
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
      this.descriptor =
        process.platform === 'win32' ? open(this.address, 'r+') : this.connectSocket();
      this.backlog.push(Buffer.from(`${stringify(this.hello())}\n`));
    } catch {
      this.shut();
    }
  }

  /** A local socket is connected as soon as the system call returns. Node only says so later. */
  private connectSocket(): number {
    const { Socket: NetSocket } = require('node:net') as typeof import('node:net');
    const socket = (this.socket = new NetSocket());
    socket
      .on('error', () => this.shut())
      .on('end', () => this.shut())
      .on('data', (chunk: Buffer) => this.take(chunk.toString()))
      .connect(this.address)
      .unref();
    const descriptor = (socket as unknown as { _handle?: { fd?: number } })._handle?.fd ?? -1;
    if (descriptor < 0) throw new Error('The socket has no descriptor.');
    this.giveUpIfStuck(socket);
    return descriptor;
  }

  /**
   * Node calls a socket connected once it is writable, and until then keeps the program alive, `unref` or not.
   * If we fill the socket first and nobody reads it, that would be for ever.
   */
  private giveUpIfStuck(socket: Socket): void {
    const timer = repeat(() => {
      if (!socket.connecting) stop(timer);
      else if (++this.idleChecks > MAX_IDLE_CHECKS) this.shut();
    }, CONNECT_CHECK_MS).unref();
  }

  private take(text: string): void {
    const lines = (this.partLine + text).split('\n');
    this.partLine = (lines.pop() as string).slice(0, MAX_COMMAND_LENGTH);
    for (const line of lines) this.onLine?.(line);
  }

  private shut(): void {
    if (this.socket) this.socket.destroy();
    else if (this.descriptor !== undefined) close(this.descriptor);
    this.isOpen = false;
    this.descriptor = undefined;
    this.backlog.length = 0;
  }
}
