import { addTo } from '../groups';
import type { Program, Shape, StreamState, SubscriptionState } from './program';

/** Keeps a walk up a crowded graph short. */
export const MAX_SOURCES = 64;

const membersOf = (shapes: Shape[] | undefined): SubscriptionState[] =>
  shapes?.flatMap(({ members }) => [...members]) ?? [];

/**
 * Who listens to each stream and who feeds it, at one moment. It goes by shapes, so a crowd costs
 * no more than one.
 */
export class Links {
  /** The shapes for which `sourcesOf` has left sources out. */
  readonly cutShapes = new Set<Shape>();
  private readonly listeners = new Map<number, Shape[]>();
  private readonly feeders = new Map<number, Shape[]>();
  private readonly pipes = new Map<number, Shape[]>();
  private readonly sources = new Map<Shape, StreamState[]>();

  constructor(readonly program: Program) {
    for (const shape of program.shapes.values()) {
      const { inputs, feeds, into } = shape.record;
      for (const { stream } of inputs) addTo(this.listeners, stream, shape);
      if (feeds !== undefined) addTo(this.feeders, feeds, shape);
      if (into !== undefined) addTo(this.pipes, into, shape);
    }
  }

  listenersOf(stream: number): SubscriptionState[] {
    return membersOf(this.listeners.get(stream));
  }

  feedersOf(stream: number): SubscriptionState[] {
    return membersOf(this.feeders.get(stream));
  }

  pipesInto(stream: number): SubscriptionState[] {
    return membersOf(this.pipes.get(stream));
  }

  /** Whether a subscription only feeds a stream that has listeners, who then answer for it. */
  isServing({ record: { feeds } }: Pick<Shape, 'record'>): boolean {
    return feeds !== undefined && this.listeners.has(feeds);
  }

  /**
   * Every stream whose events reach a subscription, nearest first. The list is shared, and must not
   * be changed.
   */
  sourcesOf({ shape }: Pick<SubscriptionState, 'shape'>): StreamState[] {
    const known = this.sources.get(shape);
    if (known) return known;
    const found: StreamState[] = [];
    const addInputs = ({ record }: Shape): void => {
      for (const input of record.inputs) {
        const stream = this.program.streams.get(input.stream);
        if (!stream || found.includes(stream)) continue;
        if (found.length < MAX_SOURCES) found.push(stream);
        else this.cutShapes.add(shape);
      }
    };
    addInputs(shape);
    // The list grows while it is walked, so the walk is breadth first.
    for (const stream of found) {
      const feeders = this.feeders.get(stream.record.id) ?? [];
      if (feeders.length > MAX_SOURCES) this.cutShapes.add(shape);
      feeders.slice(0, MAX_SOURCES).forEach(addInputs);
    }
    this.sources.set(shape, found);
    return found;
  }
}
