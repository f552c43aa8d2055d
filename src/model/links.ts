import { addTo } from '../groups';
import type { Program, Shape, StreamState, SubscriptionState } from './program';

/** Keeps a walk up a crowded graph short. */
const MAX_SOURCES = 64;

const membersOf = (shapes: Shape[] | undefined): SubscriptionState[] =>
  shapes?.flatMap(({ members }) => [...members]) ?? [];

/** Who listens to each stream and who feeds it, at one moment. It goes by shapes, so a crowd costs no more than one. */
export class Links {
  private readonly listeners = new Map<number, Shape[]>();
  private readonly feeders = new Map<number, Shape[]>();
  private readonly sources = new Map<Shape, StreamState[]>();

  constructor(readonly program: Program) {
    for (const shape of program.shapes.values()) {
      const { inputs, feeds } = shape.record;
      for (const { stream } of inputs) addTo(this.listeners, stream, shape);
      if (feeds !== undefined) addTo(this.feeders, feeds, shape);
    }
  }

  listenersOf(stream: number): SubscriptionState[] {
    return membersOf(this.listeners.get(stream));
  }

  feedersOf(stream: number): SubscriptionState[] {
    return membersOf(this.feeders.get(stream));
  }

  /** It exists for a stream that someone listens to, so whoever listens there is answerable for it. */
  isServing({ record: { feeds } }: Pick<Shape, 'record'>): boolean {
    return feeds !== undefined && this.listeners.has(feeds);
  }

  /** Every stream whose events reach a subscription, nearest first. The list is shared, and must not be changed. */
  sourcesOf({ shape }: Pick<SubscriptionState, 'shape'>): StreamState[] {
    const known = this.sources.get(shape);
    if (known) return known;
    const found: StreamState[] = [];
    const add = ({ record }: Shape): void => {
      for (const { stream: id } of record.inputs) {
        const stream = this.program.streams.get(id);
        if (stream && found.length < MAX_SOURCES && !found.includes(stream)) found.push(stream);
      }
    };
    add(shape);
    for (const stream of found)
      this.feeders.get(stream.record.id)?.slice(0, MAX_SOURCES).forEach(add);
    this.sources.set(shape, found);
    return found;
  }
}
