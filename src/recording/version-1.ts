// Brings the events of a version 1 recording up to version 2.
import * as v from 'valibot';
import { modelEvent, type ModelEvent } from '../model/events';
import { VERSION_1_APIS, VERSION_1_OWNER } from './version-1-descriptions';

type Fields = Record<string, unknown>;

/** Version 1 did not say which streams are multicast, and its findings went by these type names. */
const MULTICAST_TYPES: Record<string, RegExp> = {
  rxjs: /Subject|^share/,
  streamscope: /Subject|^share|broadcast/i,
  dart: /broadcast/i,
};

/**
 * Reads the lines of one recording in order. What is not valid is left for the schema to refuse.
 */
export function version1Events(): v.GenericSchema<unknown, ModelEvent> {
  const described = new Set<unknown>();
  const upgrade = (event: unknown): unknown => {
    if (!isFields(event) || event.type !== 'batch') return event;
    const isFirst = !described.has(event.program);
    described.add(event.program);
    const descriptions = isFirst ? { apis: VERSION_1_APIS, lifetimeKinds: [VERSION_1_OWNER] } : {};
    return { ...upgradeBatch(event), ...descriptions };
  };
  return v.pipe(v.unknown(), v.transform(upgrade), modelEvent);
}

function upgradeBatch({ places, ...batch }: Fields): Fields {
  return {
    ...batch,
    sites: places,
    tallies: upgradeEach(batch.tallies, withApi),
    errors: upgradeEach(batch.errors, withApi),
    streams: upgradeEach(batch.streams, upgradeStream),
    subscriptions: upgradeEach(batch.subscriptions, upgradeSubscription),
  };
}

function upgradeStream(stream: Fields): Fields {
  const types = Object.entries(MULTICAST_TYPES).find(([api]) => api === stream.library)?.[1];
  const isMulticast = typeof stream.type === 'string' && types?.test(stream.type);
  return { ...withApi(stream), multicast: isMulticast || undefined };
}

/** Version 1 knew one kind of owner. */
function upgradeSubscription(subscription: Fields): Fields {
  const { owner } = subscription;
  return {
    ...withApi(subscription),
    owner: isFields(owner) ? { ...owner, kind: VERSION_1_OWNER.id } : owner,
  };
}

function withApi({ library, ...record }: Fields): Fields {
  return { ...record, api: library };
}

function upgradeEach(records: unknown, upgrade: (record: Fields) => Fields): unknown {
  if (!Array.isArray(records)) return records;
  return records.map((record: unknown) => (isFields(record) ? upgrade(record) : record));
}

function isFields(value: unknown): value is Fields {
  return typeof value === 'object' && value !== null;
}
