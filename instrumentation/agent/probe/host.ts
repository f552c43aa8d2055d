import type { Frame } from '../../protocol/telemetry';
import type { Entry } from '../../library/hook';

/** One frame of a stack, in the code as it runs. */
export interface Call {
  readonly file: string;
  readonly line: number;
  readonly column: number;
  readonly name: string;
  readonly isConstructor: boolean;
  readonly isTopLevel: boolean;
  /** Where the function that it is in begins. */
  readonly start: readonly [line: number, column: number];
  /** Its place in the source, where only the running program knows that. */
  original(): Frame;
  /** A copy that is safe to store. */
  kept(): Call;
}

export function plainCall(facts: Omit<Call, 'original' | 'kept'>): Call {
  const call: Call = {
    ...facts,
    original: () => [facts.file, facts.line, facts.column],
    kept: () => call,
  };
  return call;
}

/** The way to the collector. */
export interface Transport {
  /** False when the collector has gone for good. */
  readonly isOpen: boolean;
  /** Sends what it can of earlier messages, and says whether it has caught up. */
  catchUp(): boolean;
  send(line: string): void;
  /** Set by the probe, to get the collector's commands. */
  onLine?: (line: string) => void;
  /** Tells the collector why the probe goes quiet. */
  fail(reason: string): void;
}

/** What the probe needs of Node or of a browser. */
export interface Host {
  now(): number;
  /** The calls below `entry`, innermost first. */
  stack(entry: Entry, depth: number): Call[];
  readonly isProxy?: (value: object) => boolean;
  isDebugged?(): boolean;
}
