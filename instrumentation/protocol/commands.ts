/** What the collector may ask of a probe: JSON, one command a line. Each gets a reply with its `id`. */

export const BREAK_EVENTS = ['listen', 'pause', 'cancel', 'error', 'depth'] as const;
export type BreakEvent = (typeof BREAK_EVENTS)[number];

export type Request =
  /** Previews of the values in a buffer. */
  | { type: 'peek'; holder: 'stream' | 'subscription'; target: number }
  /** Marbles for one subscription, in place of any other. 0 turns them off. */
  | { type: 'trace'; target: number }
  /** Writes a heap snapshot, with the subscriptions marked in it. */
  | { type: 'snapshot'; file: string }
  /** Stops the debugger once, in place of any other break. With no event, it calls that off. */
  | {
      type: 'break';
      on?: BreakEvent | undefined;
      depth: number;
      sites: number[];
      streams: number[];
      subscriptions: number[];
    };

export type Command = Request & { id: number };

/** The function that the debugger stops in. The editor looks for it, to show the user's frame. */
export const BREAK_FUNCTION = 'streamscopeBreak';
