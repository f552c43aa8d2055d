import { clipText } from '../../protocol/clip';
import type { Failure, Hello } from '../../protocol/telemetry';
import type { Transport } from '../probe/host';

const MAX_UNSENT_BYTES = 1024 * 1024;

/** A page's way to the collector. */
export class PageTransport implements Transport {
  onLine?: (line: string) => void;
  private readonly socket: WebSocket;
  private readonly early: string[];

  constructor(address: string, hello: Hello) {
    this.early = [JSON.stringify(hello)];
    this.socket = new WebSocket(address);
    this.socket.onmessage = ({ data }): void => this.onLine?.(String(data));
    this.socket.onopen = (): void => this.early.splice(0).forEach((line) => this.send(line));
  }

  get isOpen(): boolean {
    return this.socket.readyState <= WebSocket.OPEN;
  }

  catchUp(): boolean {
    return (
      this.socket.readyState === WebSocket.OPEN && this.socket.bufferedAmount < MAX_UNSENT_BYTES
    );
  }

  send(line: string): void {
    if (this.socket.readyState === WebSocket.OPEN) this.socket.send(`${line}\n`);
    else if (this.isOpen) this.early.push(line);
  }

  fail(reason: string): void {
    this.send(JSON.stringify({ type: 'failure', reason: clipText(reason) } satisfies Failure));
  }
}
