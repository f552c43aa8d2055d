import type { BufferHistory } from '../model/buffer';

/** A clean-up that takes less than this is not late. */
export const GRACE_MS = 450;

/** Where some from a line do end, the others count once they are this many times as old as those. */
export const LIFETIMES = 2;

/** Growth over a shorter time is a burst, as at start-up. */
const MIN_GROWTH_MS = 600;
/** Growth over this long is no start-up, so it stays a finding while the program is idle. */
const LONG_GROWTH_MS = 5000;
/**
 * Shorter growth is taken for a start-up once it has rested for this share of the time that it
 * took.
 */
const REST_SHARE = 0.7;

export function growsNow(first: number, last: number, now: number): boolean {
  const span = last - first;
  return span >= MIN_GROWTH_MS && now - last <= span * REST_SHARE;
}

export function keepsGrowing(first: number, last: number, now: number): boolean {
  return last - first >= LONG_GROWTH_MS || growsNow(first, last, now);
}

const MIN_RISES = 4;
/** Below this share of its peak, it is draining. */
const STILL_FULL = 0.9;
/** It must have grown by this factor, or its depth is mostly one burst. */
const MIN_FACTOR = 1.5;

export function keepsClimbing(
  { depth, climb }: Pick<BufferHistory, 'depth' | 'climb'>,
  now: number,
): boolean {
  return (
    climb.rises >= MIN_RISES &&
    depth >= climb.peak * STILL_FULL &&
    depth >= climb.from * MIN_FACTOR &&
    keepsGrowing(climb.since, climb.peakAt, now)
  );
}
