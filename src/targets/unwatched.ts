import { clipName, clipText } from '../../instrumentation/protocol/clip';
import type { ProgramInfo } from '../../instrumentation/protocol/telemetry';
import type { Channel, Intake } from '../transport/intake';

/**
 * Lists a program that is not watched, with one gap that says why. As a program it stays
 * until it has ended, is cleared with the others, and is part of a recording.
 */
export class UnwatchedProgram {
  private readonly channel: Channel;

  constructor(intake: Intake, info: ProgramInfo) {
    this.channel = intake.open({ ...info, name: clipName(info.name) });
  }

  /** Replaces the reason that was given before. */
  explain(reason: string): void {
    const gaps = [{ key: 'unwatched', message: clipText(reason) }];
    this.channel.batch({ type: 'batch', time: 0, gaps });
  }

  end(): void {
    this.channel.end();
  }
}
