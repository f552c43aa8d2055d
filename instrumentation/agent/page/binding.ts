import { clipText } from '../../protocol/clip';
import type { Failure } from '../../protocol/telemetry';
import type { Transport } from '../probe/host';

/** The way to a driver over the DevTools protocol, which no content security policy stands in. */
export class BindingTransport implements Transport {
  onLine?: (line: string) => void;
  readonly isOpen = true;

  constructor(readonly send: (line: string) => void) {}

  catchUp(): boolean {
    return true;
  }

  fail(reason: string): void {
    this.send(JSON.stringify({ type: 'failure', reason: clipText(reason) } satisfies Failure));
  }
}
