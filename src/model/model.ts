import type { ModelEvent } from './events';
import { Program, pendingOf } from './program';

export interface Totals {
  /** Subscriptions ever made. */
  listened: number;
  live: number;
  /** Events still buffered. */
  pending: number;
  /** Records that the probe lost. */
  dropped: number;
}

/** All programs of one run. */
export class Model {
  readonly programs = new Map<number, Program>();

  apply(event: Exclude<ModelEvent, { type: 'gap' }>): void {
    if (event.type === 'start') {
      this.programs.set(event.program, new Program(event.program, event.info));
      return;
    }
    const program = this.programs.get(event.program);
    if (!program) return;
    switch (event.type) {
      case 'batch':
        return program.apply(event);
      case 'mark':
        return program.mark(event.time);
      case 'retained':
        program.retained = event;
        return;
      case 'end':
        program.isConnected = false;
        program.problem = event.problem;
    }
  }
}

export const NO_TOTALS: Readonly<Totals> = { listened: 0, live: 0, pending: 0, dropped: 0 };

export function totalsOf(programs: Iterable<Program>, start = NO_TOTALS): Totals {
  const totals = { ...start };
  for (const program of programs) {
    for (const { listened, unlisted = 0 } of program.tallies.values()) {
      totals.listened += listened;
      totals.live += unlisted;
    }
    for (const holder of program.holders) totals.pending += pendingOf(holder);
    totals.live += program.subscriptions.size;
    totals.dropped += program.dropped;
  }
  return totals;
}
