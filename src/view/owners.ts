// Live subscriptions by the component, request or test that made them.
import type { OwnerRecord } from '../../instrumentation/protocol/telemetry';
import type { Verdict } from '../findings/verdict';
import { getOrAdd } from '../groups';
import type { Program, Shape } from '../model/program';
import { locationKey } from '../source/location';
import { titleOf } from './labels';
import type { Answers, Holding, OwnerView } from './questions';

/** A request's name may hold an id, so there can be any number of names. */
const MAX_OWNERS = 500;

/** The owners of one kind and name that have ended, or those that have not. */
interface Group {
  readonly first: OwnerRecord;
  readonly ids: Set<number>;
  readonly holdings: Map<string, Holding>;
}

function holdingOf(program: Program, { record }: Shape): Holding {
  const location = program.siteOf(record.site)?.location;
  return { title: titleOf(record), location, count: 0, isLeaked: false };
}

function viewOf(program: Program, [key, { first, ids, holdings }]: [string, Group]): OwnerView {
  return {
    key,
    name: first.name,
    kind: first.kind,
    within: first.parent?.name,
    ending: first.disposal && program.lifetimeKindOf(first.kind).ended,
    location: program.siteOf(first.disposal?.site ?? first.site)?.location,
    instances: ids.size,
    holdings: [...holdings.values()].sort((a, b) => b.count - a.count),
  };
}

/** Those that have ended come first, and among them those with a finding. */
function rankOf({ ending, holdings }: OwnerView): number {
  if (holdings.some(({ isLeaked }) => isLeaked)) return 0;
  return ending ? 1 : 2;
}

function isAlike(a: OwnerRecord, b: OwnerRecord): boolean {
  return a.name === b.name && a.kind === b.kind && !a.disposal === !b.disposal;
}

function groupOf(groups: Map<string, Group>, owner: OwnerRecord): Group {
  const key = `${owner.kind} ${owner.name} ${owner.disposal ? 'ended' : 'live'}`;
  return getOrAdd(groups, key, () => ({ first: owner, ids: new Set(), holdings: new Map() }));
}

export function owners(program: Program, { blamed }: Verdict): Answers['owners'] {
  const groups = new Map<string, Group>();
  for (const shape of program.shapes.values()) {
    const blank = holdingOf(program, shape);
    const line = `${blank.title} ${blank.location && locationKey(blank.location)}`;
    // A shape's members mostly have owners of one group, so it is looked up only when it changes.
    let last: { group: Group; holding: Holding } | undefined;
    for (const subscription of shape.members) {
      const { owner } = subscription.record;
      if (!owner) continue;
      if (!last || !isAlike(last.group.first, owner)) {
        const group = groupOf(groups, owner);
        last = { group, holding: getOrAdd(group.holdings, line, () => ({ ...blank })) };
      }
      last.group.ids.add(owner.id);
      last.holding.count++;
      last.holding.isLeaked ||= blamed.has(subscription);
    }
  }
  const all = [...groups].map((group) => viewOf(program, group));
  all.sort((a, b) => rankOf(a) - rankOf(b) || a.key.localeCompare(b.key));
  return { total: all.length, shown: all.slice(0, MAX_OWNERS) };
}
