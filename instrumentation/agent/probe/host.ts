import type { Entry } from '../../library/hook';
import type { Frame } from '../../protocol/telemetry';

/** One entry of a stack, in the code as it runs. */
export interface StackFrame {
  readonly file: string;
  readonly line: number;
  readonly column: number;
  readonly name: string;
  /** The property through which the function was called, if that is not its name. */
  readonly method?: string | undefined;
  readonly isConstructor: boolean;
  readonly isTopLevel: boolean;
  /** The frame as the collector gets it: mapped, where only the running program has the map. */
  original(): Frame;
  /** A copy that is safe to store. */
  kept(): StackFrame;
}

export function plainFrame(facts: Omit<StackFrame, 'original' | 'kept'>): StackFrame {
  const frame: StackFrame = {
    ...facts,
    original: () => [facts.file, facts.line, facts.column],
    kept: () => frame,
  };
  return frame;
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

export interface Memory {
  /** It leaves out the youngest objects, most of which are garbage that nothing holds. */
  bytesInUse(): number;
  /** Calls back once the event loop has turned. */
  afterThisTurn(callback: () => void): void;
}

/** What the probe needs of Node or of a browser. */
export interface Host {
  now(): number;
  /** The frames below `entry`, innermost first. */
  stack(entry: Entry, depth: number): StackFrame[];
  /** How many frames a site keeps, where the usual few may all be a bundled dependency's. */
  readonly framesPerSite?: number;
  readonly isProxy?: (value: object) => boolean;
  readonly memory?: Memory;
  isDebugged?(): boolean;
}
