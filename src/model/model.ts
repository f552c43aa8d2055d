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

  apply(event: ModelEvent): void {
    if (event.type === 'start')
      return void this.programs.set(event.program, new Program(event.program, event.info));
    const program = this.programs.get(event.program);
    if (!program) return;
    if (event.type === 'batch') return program.apply(event);
    if (event.type === 'mark') return program.mark(event.time);
    program.isConnected = false;
  }
}

export function totalsOf(programs: Iterable<Program>): Totals {
  const totals: Totals = { listened: 0, live: 0, pending: 0, dropped: 0 };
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
