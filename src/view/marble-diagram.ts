// Lays marbles out on a time axis, with one row for each stage.
import { groupBy } from '../groups';
import type { Marble } from './snapshot';

/** An axis that is fitted to the values has room for this many in its busiest row. */
const FITTED_VALUES = 10;
const MIN_SPAN_MS = 10;

export interface Axis {
  readonly from: number;
  readonly to: number;
}

/** Values of one stage that came too close together to be drawn apart. */
export interface Bunch {
  /** Where its first value is on the axis, from 0 to 1. */
  readonly at: number;
  readonly marbles: Marble[];
}

export interface MarbleRow {
  readonly key: string;
  readonly name: string;
  readonly bunches: Bunch[];
}

const rowOf = ([, distance, name]: Marble): string => `${distance} ${name}`;

/** An operator's other inputs have their branch after their name. */
const branchOf = (name: string): string => / \(.*\)$/.exec(name)?.[0] ?? '';

/** A main input comes before the others. */
function compareRows([, aDistance, a]: Marble, [, bDistance, b]: Marble): number {
  return bDistance - aDistance || branchOf(a).localeCompare(branchOf(b));
}

/** It ends at the newest marble. With no span, it goes back far enough for the last few values. */
export function axisOf(marbles: readonly Marble[], span: number | undefined): Axis {
  const to = marbles.at(-1)?.[0] ?? 0;
  if (span !== undefined) return { from: Math.max(0, to - span), to: Math.max(to, span) };
  let from = marbles[0]?.[0] ?? 0;
  for (const row of groupBy(marbles, rowOf).values()) {
    const times = [...new Set(row.map(([time]) => time))];
    from = Math.max(from, times.at(-FITTED_VALUES) ?? 0);
  }
  return { from, to: Math.max(to, from + MIN_SPAN_MS) };
}

function bunchesOf(marbles: Marble[], { from, to }: Axis, gap: number): Bunch[] {
  const bunches: Bunch[] = [];
  for (const marble of marbles) {
    const at = (marble[0] - from) / (to - from);
    const last = bunches.at(-1);
    if (at < 0) continue;
    if (last && at - last.at < gap) last.marbles.push(marble);
    else bunches.push({ at, marbles: [marble] });
  }
  return bunches;
}

/** From the source to the listener. `gap` is the least share of the axis between two bunches. */
export function rowsOf(marbles: readonly Marble[], axis: Axis, gap: number): MarbleRow[] {
  const bySource = marbles.toSorted(compareRows);
  const rows = [...groupBy(bySource, rowOf)].map(([key, row]) => ({
    key,
    name: row[0]?.[2] ?? '',
    bunches: bunchesOf(row, axis, gap),
  }));
  // An inner stream's successors are not followed, so its empty row would deny their values.
  return rows.filter(({ name, bunches }) => bunches.length > 0 || branchOf(name) === '');
}
