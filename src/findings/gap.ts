import type { Location } from '../source/location';

/** Something that could not be seen or judged. With one, "no findings" would be too much to say. */
export interface Gap {
  /** What was missed, and what to do about it. */
  message: string;
  location?: Location | undefined;
}
