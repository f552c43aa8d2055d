import type { Command, Request } from '../../instrumentation/protocol/commands';
import type { Batch, ProgramInfo, Reply } from '../../instrumentation/protocol/telemetry';
import type { ModelEvent } from '../model/events';
import { SiteResolver } from '../resolve/site-resolver';

const REPLY_MS = 3000;

/** One program's way into the model. */
export interface Channel {
  batch(batch: Batch): void;
  end(problem?: string): void;
}

/** Numbers programs as they come, turns their telemetry into the model's events, and takes commands back to them. */
export class Intake {
  private lastProgram = 0;
  private lastCommand = 0;
  private readonly senders = new Map<number, (command: Command) => void>();
  private readonly waiting = new Map<string, (reply: Reply) => void>();

  constructor(
    private readonly onEvent: (event: ModelEvent) => void,
    readonly onProblem: (message: string) => void,
  ) {}

  open(info: ProgramInfo, send?: (command: Command) => void): Channel {
    const program = ++this.lastProgram;
    const resolver = new SiteResolver();
    let isEnded = false;
    if (send) this.senders.set(program, send);
    this.onEvent({ type: 'start', program, info });
    return {
      batch: (batch): void => {
        if (isEnded) return;
        this.onEvent(resolver.resolve(batch, program));
        for (const reply of batch.replies ?? [])
          this.waiting.get(`${program} ${reply.command}`)?.(reply);
      },
      end: (problem): void => {
        if (isEnded) return;
        isEnded = true;
        this.senders.delete(program);
        this.onEvent({ type: 'end', program, problem });
        if (problem) this.onProblem(`${info.name}: ${problem}`);
      },
    };
  }

  command(program: number, request: Request): Promise<Omit<Reply, 'command'>> {
    const send = this.senders.get(program);
    if (!send)
      return Promise.resolve({ problem: 'This needs a JavaScript program that is still running.' });
    const key = `${program} ${++this.lastCommand}`;
    send({ ...request, id: this.lastCommand });
    return new Promise<Omit<Reply, 'command'>>((resolve) => {
      this.waiting.set(key, resolve);
      setTimeout(
        () =>
          resolve({
            problem: 'The program has not answered. It may be busy, or stopped in a debugger.',
          }),
        REPLY_MS,
      ).unref();
    }).finally(() => this.waiting.delete(key));
  }
}
