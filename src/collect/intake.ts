import type { Batch, ProgramInfo } from '../../instrumentation/protocol/telemetry';
import type { ModelEvent } from '../model/events';
import { Places } from './places';

/** One program's way into the model. */
export interface Channel {
  batch(batch: Batch): void;
  end(problem?: string): void;
}

/** Numbers programs as they come, and turns their telemetry into the model's events. */
export class Intake {
  private lastProgram = 0;

  constructor(private readonly onEvent: (event: ModelEvent) => void, readonly onProblem: (message: string) => void) {}

  open(info: ProgramInfo): Channel {
    const program = ++this.lastProgram;
    const places = new Places();
    let isEnded = false;
    this.onEvent({ type: 'start', program, info });
    return {
      batch: (batch) => void (isEnded || this.onEvent(places.place(batch, program))),
      end: (problem): void => {
        if (isEnded) return;
        isEnded = true;
        this.onEvent({ type: 'end', program, problem });
        if (problem) this.onProblem(`${info.name}: ${problem}`);
      },
    };
  }
}
