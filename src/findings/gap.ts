import { lineKey, type Location } from '../source/location';

/** Something that could not be seen or judged. With one, "no findings" would be too much to say. */
export interface Gap {
  /** What was missed, and what to do about it. */
  message: string;
  location?: Location | undefined;
}

export function gapKey({ message, location }: Gap): string {
  return location ? `${lineKey(location)} ${message}` : message;
}

/** A gap that many workers share is told once. */
export function distinctGaps(gaps: readonly Gap[]): Gap[] {
  return [...new Map(gaps.map((gap) => [gapKey(gap), gap])).values()];
}
