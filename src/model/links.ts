import type { Program, StreamState, SubscriptionState } from './program';

const NONE: readonly never[] = [];

export function addTo<K, V>(groups: Map<K, V[]>, key: K, value: V): void {
  const group = groups.get(key);
  if (group) group.push(value);
  else groups.set(key, [value]);
}

/** Who listens to each stream and who feeds it, at one moment. */
export class Links {
  private readonly listeners = new Map<number, SubscriptionState[]>();
  private readonly feeders = new Map<number, SubscriptionState[]>();

  constructor(readonly program: Program) {
    for (const subscription of program.subscriptions.values()) {
      const { inputs, feeds } = subscription.record;
      for (const { stream } of inputs) addTo(this.listeners, stream, subscription);
      if (feeds !== undefined) addTo(this.feeders, feeds, subscription);
    }
  }

  listenersOf(stream: number): readonly SubscriptionState[] {
    return this.listeners.get(stream) ?? NONE;
  }

  feedersOf(stream: number): readonly SubscriptionState[] {
    return this.feeders.get(stream) ?? NONE;
  }

  /** It exists for a stream that someone listens to, so whoever listens there is answerable for it. */
  isServing({ record: { feeds } }: SubscriptionState): boolean {
    return feeds !== undefined && this.listeners.has(feeds);
  }

  /** Every stream whose events reach a subscription, nearest first. */
  sourcesOf(subscription: SubscriptionState): StreamState[] {
    const found: StreamState[] = [];
    const add = ({ record }: SubscriptionState): void => {
      for (const { stream: id } of record.inputs) {
        const stream = this.program.streams.get(id);
        if (stream && found.length < MAX_SOURCES && !found.includes(stream)) found.push(stream);
      }
    };
    add(subscription);
    for (const stream of found) this.feedersOf(stream.record.id).slice(0, MAX_SOURCES).forEach(add);
    return found;
  }
}

/** Keeps a walk up a crowded graph short. */
const MAX_SOURCES = 64;
