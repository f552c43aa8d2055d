// How a driver and the agent that it has put into a page reach each other.

/** The function through which the agent sends its lines. The agent removes it from the page. */
export const BINDING = '__streamscopeSend';
/** The key, for `Symbol.for`, under which a page or a worker has its `PageControl`. */
export const CONTROL_KEY = 'streamscope.page.control.v1';
/** The name of the agent's script. Debuggers step over what is under `node_modules`. */
export const AGENT_URL = 'streamscope:///node_modules/streamscope/dist/streamscope-page.js';
/** Sent in place of a message, to ask for a garbage collection. */
export const COLLECT_REQUEST = 'collect';

/** Lines of a bundle. `folder` is that of a dependency, or empty for other code. */
interface Stretch {
  readonly fromLine: number;
  readonly folder: string;
}

/** The stretches of a bundle, in order. */
export type BundleLayout = Stretch[];

/** The folder of the dependency that has this line, or an empty text. */
export function dependencyAt(layout: BundleLayout, line: number): string {
  // A binary search, since this is asked for each frame of a stack and each node of a script.
  let begun = 0;
  let end = layout.length;
  while (begun < end) {
    const middle = (begun + end) >>> 1;
    if ((layout[middle] as Stretch).fromLine <= line) begun = middle + 1;
    else end = middle;
  }
  return layout[begun - 1]?.folder ?? '';
}

export interface PageControl {
  /** Says whether the browser's own APIs are watched. A worker gets those only as its script starts. */
  watchBrowser(): boolean;
  /** Takes a command of the collector's. */
  receive(line: string): void;
  /** Says, before a script runs, which of its lines are not the user's. */
  setLayout(url: string, layout: BundleLayout): void;
  /** Sends all that is known now. */
  flush(): void;
  /** Whether a short timeout of the page's own is still to run. */
  isWaiting(): boolean;
  /** Marks the subscriptions for a heap snapshot, and says whether there were any. */
  setHeapMarks(): boolean;
  clearHeapMarks(): void;
  beginTrip(name: string): void;
  endTrip(): void;
  beginTest(title: string): void;
  /** All of the test's clean-up has run. */
  endTest(): void;
}
