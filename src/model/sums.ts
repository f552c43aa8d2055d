import type { SubscriptionRecord } from '../../instrumentation/protocol/telemetry';

/** Running sums over a set of subscriptions, so that drawing a crowd does not visit each one. */
export class Sums {
  paused = 0;
  guessed = 0;
  private eventSum = 0;
  private withEvents = 0;

  /** There is no count where the events of none of them are counted. */
  get events(): number | undefined {
    return this.withEvents > 0 ? this.eventSum : undefined;
  }

  add(record: SubscriptionRecord): void {
    this.count(record, 1);
  }

  remove(record: SubscriptionRecord): void {
    this.count(record, -1);
  }

  private count({ state, guessed, events }: SubscriptionRecord, sign: 1 | -1): void {
    if (state === 'paused') this.paused += sign;
    if (guessed) this.guessed += sign;
    if (events === undefined) return;
    this.eventSum += sign * events;
    this.withEvents += sign;
  }
}
