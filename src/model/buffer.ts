import type { BufferReading } from '../../instrumentation/protocol/telemetry';

/**
 * At this many samples every other one is dropped, so the whole life stays in view in bounded
 * memory.
 */
const MAX_SAMPLES = 160;

export type Sample = readonly [time: number, depth: number];

/** A stretch in which a buffer never fell to half of its peak. */
export interface Climb {
  readonly since: number;
  readonly from: number;
  peak: number;
  peakAt: number;
  /** How many readings set a new peak. */
  rises: number;
}

function climbFrom(time: number, depth: number): Climb {
  return { since: time, from: depth, peak: depth, peakAt: time, rises: 0 };
}

/** One buffer's depth over time. */
export class BufferHistory {
  depth = 0;
  peak = 0;
  samples: Sample[] = [];
  climb: Climb;
  /** Of the climbs that are over, the one with the highest peak, and its reading at that peak. */
  highest: { readonly climb: Climb; readonly reading: BufferReading } | undefined;
  private readingAtPeak: BufferReading;
  private stride = 1;
  private readings = 0;

  constructor(
    public reading: BufferReading,
    time: number,
  ) {
    this.climb = climbFrom(time, reading.depth);
    this.readingAtPeak = reading;
  }

  record(time: number, depth: number): void {
    if (depth === this.depth) return;
    this.depth = depth;
    this.peak = Math.max(this.peak, depth);
    if (depth <= this.climb.peak / 2) {
      if (this.climb.peak > (this.highest?.climb.peak ?? 0))
        this.highest = { climb: this.climb, reading: this.readingAtPeak };
      this.climb = climbFrom(time, depth);
    } else if (depth > this.climb.peak) {
      this.climb.peak = depth;
      this.climb.peakAt = time;
      this.climb.rises++;
      this.readingAtPeak = this.reading;
    }
    this.addSample(time, depth);
  }

  /** The last sample is always the newest reading. One reading in each stride stays for good. */
  private addSample(time: number, depth: number): void {
    if (this.readings % this.stride !== 0) this.samples.pop();
    this.readings++;
    this.samples.push([time, depth]);
    if (this.samples.length <= MAX_SAMPLES) return;
    this.samples = this.samples.filter((_, index) => index % 2 === 0);
    this.stride *= 2;
  }
}

/** The buffers of one holder. One that is missing from a record is empty. */
export function recordBuffers(
  known: BufferHistory[],
  readings: readonly BufferReading[],
  time: number,
): void {
  const unread = new Set(known);
  for (const reading of readings) {
    let history = [...unread].find(
      (each) => each.reading.name === reading.name && each.reading.site === reading.site,
    );
    if (!history) {
      history = new BufferHistory(reading, time);
      known.push(history);
    }
    unread.delete(history);
    history.reading = reading;
    history.peak = Math.max(history.peak, reading.peak ?? 0);
    history.record(time, reading.depth);
  }
  for (const history of unread) history.record(time, 0);
}
