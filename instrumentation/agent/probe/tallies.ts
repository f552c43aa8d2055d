import type { Tally } from '../../protocol/telemetry';
import type { Outbox } from './outbox';
import type { Site } from './sites';
import type { ChangeListener, SubscriptionReader } from './tracked';

/** All subscriptions that were made at one site by one method. */
export interface Group {
  readonly site: Site;
  readonly tally: Tally;
  readonly reader: SubscriptionReader<never>;
  readonly listener: ChangeListener;
  isChanged: boolean;
  /** How many were live when its growth in this turn began. The memory guard keeps this. */
  liveBeforeBurst: number;
}

export function liveIn({ tally }: Group): number {
  return tally.listened - tally.cancelled - tally.done - tally.errored - tally.collected;
}

const NO_GROUPS: readonly Group[] = [];

/** Counts every subscription, also those that end too soon to get a record. */
export class Tallies {
  private readonly bySite = new Map<number, Group[]>();
  private changed: Group[] = [];

  constructor(
    private readonly outbox: Outbox,
    private readonly listener: ChangeListener,
  ) {}

  groupOf(site: Site, reader: SubscriptionReader<never>, method: string): Group {
    const groups = this.bySite.get(site.id) ?? NO_GROUPS;
    for (const group of groups)
      if (group.reader === reader && group.tally.method === method) return group;
    const tally: Tally = {
      site: site.id,
      api: reader.api.id,
      method,
      listened: 0,
      cancelled: 0,
      done: 0,
      errored: 0,
      collected: 0,
      longestLife: 0,
    };
    const group: Group = {
      site,
      tally,
      reader,
      listener: this.listener,
      isChanged: false,
      liveBeforeBurst: 0,
    };
    this.bySite.set(site.id, [...groups, group]);
    return group;
  }

  liveAt(site: Site): number {
    let live = 0;
    for (const group of this.bySite.get(site.id) ?? NO_GROUPS) live += liveIn(group);
    return live;
  }

  /** Gives a group's tally for a change, and has it sent at the next flush. */
  edit(group: Group): Tally {
    if (!group.isChanged) this.changed.push(group);
    group.isChanged = true;
    return group.tally;
  }

  flush(): void {
    for (const group of this.changed) {
      group.isChanged = false;
      this.outbox.idOfApi(group.reader.api);
      this.outbox.add('tallies', group.tally);
    }
    this.changed = [];
  }
}
