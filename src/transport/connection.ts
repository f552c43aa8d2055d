import * as v from 'valibot';
import { LIMITS, PROTOCOL_VERSION } from '../../instrumentation/protocol/constants';
import { batch, failure, hello } from '../../instrumentation/protocol/telemetry';
import type { Channel, Intake } from './intake';
import { LineSplitter, LineTooLong } from './lines';
import { Malformed, parseLine } from './parse';
import { isToken } from './token';

/** Until it has shown the token, a client gets this much of our memory. */
const HELLO_BYTES = 64 * 1024;
const afterHello = v.variant('type', [batch, failure]);

/** One client of the collector, from its first byte to its last. */
export class Connection {
  private readonly lines = new LineSplitter(HELLO_BYTES);
  private channel: Channel | undefined;
  private isRefused = false;

  constructor(
    private readonly intake: Intake,
    private readonly token: string,
    private readonly write: (line: string) => void,
  ) {}

  /** Returns false when the client must be disconnected. */
  receive(chunk: Buffer): boolean {
    if (this.isRefused) return false;
    try {
      for (const line of this.lines.push(chunk)) this.handle(line);
    } catch (error) {
      if (!(error instanceof Malformed || error instanceof LineTooLong)) throw error;
      this.refuse(error.message);
    }
    return !this.isRefused;
  }

  close(): void {
    this.channel?.end();
  }

  private refuse(sent: string): void {
    this.isRefused = true;
    if (!this.channel) return this.intake.onProblem(`Refused a client that sent ${sent}.`);
    this.channel.end(`It sent ${sent}, and was disconnected. What it sent before that is kept.`);
  }

  private handle(line: string): void {
    if (!this.channel) return this.greet(line);
    const message = parseLine(afterHello, line);
    if (message.type === 'batch') return this.channel.batch(message);
    this.channel.end(
      `Streamscope's probe failed and stopped watching. The program was not affected. ${message.reason}`,
    );
  }

  private greet(line: string): void {
    const { token, version, program } = parseLine(hello, line);
    if (!isToken(token, this.token)) throw new Malformed('the wrong token');
    if (version !== PROTOCOL_VERSION)
      throw new Malformed(`protocol version ${version}, where ${PROTOCOL_VERSION} is needed`);
    this.lines.maxBytes = LIMITS.messageBytes;
    this.channel = this.intake.open(program, (command) =>
      this.write(`${JSON.stringify(command)}\n`),
    );
  }
}
