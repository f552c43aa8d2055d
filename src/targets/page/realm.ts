// One document or worker, and its agent.
import * as v from 'valibot';
import { clipName } from '../../../instrumentation/protocol/clip';
import { LIMITS } from '../../../instrumentation/protocol/constants';
import { CONTROL_KEY, type PageControl } from '../../../instrumentation/protocol/page';
import { batch, failure } from '../../../instrumentation/protocol/telemetry';
import type { Channel, Intake } from '../../transport/intake';
import { Malformed, parseLine } from '../../transport/parse';
import type { Cdp } from './cdp';
import { evaluate } from './evaluate';
import type { PageHeap } from './heap';
import type { Translator } from './translator';

const message = v.variant('type', [batch, failure]);

export interface RealmParts {
  readonly cdp: Cdp;
  readonly contextId: number;
  readonly name: () => string;
  readonly intake: Intake;
  readonly translator: Translator;
  readonly heap: PageHeap;
  readonly keepsErrors: () => boolean;
}

export class Realm {
  /** Resolves when all that has come so far is in the model. Source maps take time to load. */
  handled: Promise<void> = Promise.resolve();
  /** It is opened late, so that a frame that subscribes to nothing is no program. */
  private channel: Channel | undefined;

  constructor(private readonly parts: RealmParts) {}

  isOf(cdp: Cdp): boolean {
    return this.parts.cdp === cdp;
  }

  receive(line: string): void {
    const { intake, name, heap } = this.parts;
    this.channel ??= intake.open(
      { runtime: 'browser', name: clipName(name()) },
      (command) => this.control('receive', JSON.stringify(command)),
      (file) => heap.snapshot(file, (method) => this.control(method)),
    );
    const { channel } = this;
    const keepsErrors = this.parts.keepsErrors();
    this.handled = this.handled
      .then(() => this.handle(channel, line, keepsErrors))
      .catch((error: Error) => channel.end(problemOf(error)));
  }

  end(): void {
    this.handled = this.handled.then(() => this.channel?.end());
  }

  /** Gives nothing where the realm has gone, or has no agent. */
  async control<M extends keyof PageControl>(
    method: M,
    ...args: Parameters<PageControl[M]>
  ): Promise<unknown> {
    const { cdp, contextId } = this.parts;
    const call = `globalThis[Symbol.for('${CONTROL_KEY}')]?.${method}(...${JSON.stringify(args)})`;
    return evaluate(cdp, call, contextId).catch(() => undefined);
  }

  private async handle(channel: Channel, line: string, keepsErrors: boolean): Promise<void> {
    if (line.length > LIMITS.messageBytes) throw new Malformed('a message that is too long');
    const parsed = parseLine(message, line);
    if (parsed.type === 'failure') {
      const problem = "Streamscope's probe failed and stopped watching. The page was not affected.";
      return channel.end(`${problem} ${parsed.reason}`);
    }
    const errors = keepsErrors ? parsed.errors : undefined;
    channel.batch(await this.parts.translator.translate({ ...parsed, errors }));
  }
}

function problemOf(error: Error): string {
  if (error instanceof Malformed) return `It sent ${error.message}, and is no longer watched.`;
  return `Streamscope could not read what it sent: ${error.message}`;
}
