import { setTimeout as sleep } from 'node:timers/promises';
import type { Command, Request } from '../../instrumentation/protocol/commands';
import { ENDED_EARLY, unwritten } from '../../instrumentation/protocol/heap';
import type { Batch, ProgramInfo, Reply } from '../../instrumentation/protocol/telemetry';
import type { ModelEvent, ResolvedBatch } from '../model/events';
import { Requests } from '../requests';

const REPLY_MS = 3000;
const SNAPSHOT_MS = 300_000;
const ONLY_AT_END =
  'On Windows, a Node program is measured only as it ends, under "streamscope run --retained".';
const NOT_RUNNING = { problem: 'This needs a JavaScript program that is still running.' };
const NO_REPLY = {
  problem: 'The program has not answered. It may be busy, or stopped in a debugger.',
};

type Answer = Omit<Reply, 'command'>;

/** Looks up one program's frames in the user's source. Each target has its own. */
export interface SourceResolver {
  resolve(batch: Batch, program: number): ResolvedBatch;
}

/** One program's way into the model. */
export interface Channel {
  batch(batch: Batch): void;
  end(problem?: string): void;
}

/** Stops a program, and writes a snapshot of its heap to a file. Gives the reason if it could not. */
export type TakeSnapshot = (file: string) => Promise<string | undefined>;

/** The way back to a program that takes commands. */
interface Commands {
  readonly send: (command: Command) => void;
  readonly requests: Requests<Answer>;
}

/** Numbers programs as they come, turns their telemetry into events, and takes commands to them. */
export class Intake {
  /** How many programs have come so far. */
  programCount = 0;
  private readonly commands = new Map<number, Commands>();
  private readonly snapshotTakers = new Map<number, TakeSnapshot>();
  private lastSnapshot: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly onEvent: (event: ModelEvent) => void,
    readonly onProblem: (message: string) => void,
    private readonly resolverFor: (info: ProgramInfo) => SourceResolver,
  ) {}

  /** Without `takeSnapshot`, a snapshot is asked of the agent, as a command. */
  open(info: ProgramInfo, send?: (command: Command) => void, takeSnapshot?: TakeSnapshot): Channel {
    this.programCount += 1;
    const program = this.programCount;
    const resolver = this.resolverFor(info);
    const requests = new Requests<Answer>();
    let isEnded = false;
    if (send) this.commands.set(program, { send, requests });
    if (takeSnapshot) this.snapshotTakers.set(program, takeSnapshot);
    this.onEvent({ type: 'start', program, info });
    return {
      batch: (batch): void => {
        if (isEnded) return;
        this.onEvent(resolver.resolve(batch, program));
        for (const reply of batch.replies ?? []) requests.resolve(reply.command, reply);
      },
      end: (problem): void => {
        if (isEnded) return;
        isEnded = true;
        this.commands.delete(program);
        this.snapshotTakers.delete(program);
        requests.resolveAll(NOT_RUNNING);
        this.onEvent({ type: 'end', program, problem });
      },
    };
  }

  takesCommands(program: number): boolean {
    return this.commands.has(program);
  }

  /** Does what `TakeSnapshot` says, for one program at a time, since programs may share a heap. */
  snapshot(program: number, file: string): Promise<string | undefined> {
    const taking = this.lastSnapshot.then(() => this.takeSnapshot(program, file)).catch(unwritten);
    this.lastSnapshot = taking;
    return taking;
  }

  async command(program: number, request: Request, patienceMs = REPLY_MS): Promise<Answer> {
    const commands = this.commands.get(program);
    if (!commands) return NOT_RUNNING;
    const { send, requests } = commands;
    return requests.send((id) => {
      send({ ...request, id });
      setTimeout(() => requests.resolve(id, NO_REPLY), patienceMs).unref();
    });
  }

  private async takeSnapshot(program: number, file: string): Promise<string | undefined> {
    const take = this.snapshotTakers.get(program);
    if (take)
      return Promise.race([take(file), sleep(SNAPSHOT_MS, NO_REPLY.problem, { ref: false })]);
    // There the agent's pipe only carries data out.
    if (process.platform === 'win32') return ONLY_AT_END;
    const answer = await this.command(program, { type: 'snapshot', file }, SNAPSHOT_MS);
    return answer === NOT_RUNNING ? ENDED_EARLY : answer.problem;
  }
}
