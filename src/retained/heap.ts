// A heap snapshot of any runtime, as a graph whose nodes and edges are numbered from 0.

export const ROOT = 0;

/** The objects that make up a subscription. */
export interface Parts {
  /** What its release would let go of. */
  readonly held: number[];
  /** What would let go. With none, nothing keeps `held` after the release. */
  readonly holders: number[];
}

/** Where the agent's subscriptions and sources are in a snapshot, by their ids. */
export interface Marks {
  /** The program's clock, when the snapshot was taken. */
  time: number;
  readonly subscriptions: Map<number, Parts>;
  readonly sources: Map<number, number[]>;
}

export interface Heap {
  readonly nodeCount: number;
  readonly marks: Marks;
  sizeOf(node: number): number;
  /** The name of an object's class, and nothing for a function, a text and the like. */
  classOf(node: number): string;
  /** Calls back for each edge that keeps its target alive. None leads to an object of the agent's. */
  forEachEdge(node: number, visit: (edge: number, to: number) => void): void;
  /** What a user would call an edge, and nothing for an index or a link of the runtime's own. */
  nameOfEdge(edge: number, from: number): string;
  /** Whether a path can start with it, as with a variable, which a user knows without more. */
  isLandmark(edge: number, from: number): boolean;
  /** Whether it is an object of the browser's own, whose tables can be of any depth. */
  isNative(node: number): boolean;
  /** Whether it can be a part of an object's own tables, unlike a link to its code or its class. */
  leadsWithin(edge: number, from: number): boolean;
}
