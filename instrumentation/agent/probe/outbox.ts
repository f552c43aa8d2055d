import { describeApi, describeLifetime } from '../../catalogue/descriptions';
import type { ApiDescription, LifetimeDescription } from '../../catalogue/entries';
import { LIMITS } from '../../protocol/constants';
import type { Batch } from '../../protocol/telemetry';

/** In the order that the collector needs them: a record comes after those that it names. */
const LISTS = [
  'apis',
  'lifetimeKinds',
  'sites',
  'ended',
  'tallies',
  'streams',
  'subscriptions',
  'collected',
  'errors',
  'gaps',
  'replies',
  'marbles',
  'omittedMarbles',
] as const;
type List = (typeof LISTS)[number];

const SPLIT_AT = LIMITS.messageBytes / 8;
const { stringify } = JSON;

/** A record that remembers a digest of what was last sent of it. A copy would double its memory. */
export interface Sent {
  digest: number;
}

function digestOf(text: string): number {
  let hash = text.length;
  for (let at = 0; at < text.length; at++) hash = Math.imul(hash ^ text.charCodeAt(at), 16777619);
  return hash >> 2;
}

/** Records on their way into the next batch. */
export class Outbox {
  private lists = new Map<List, string[]>();
  private readonly described = new Set<object>();

  get isEmpty(): boolean {
    return this.lists.size === 0;
  }

  sizeOf(list: List): number {
    return this.lists.get(list)?.length ?? 0;
  }

  add<L extends List>(list: L, record: NonNullable<Batch[L]>[number]): void {
    this.push(list, stringify(record));
  }

  /** Sends an API's description if that has not been done, and gives its id. */
  idOfApi(api: ApiDescription): string {
    if (!this.described.has(api)) this.add('apis', describeApi(api));
    this.described.add(api);
    return api.id;
  }

  idOfLifetimeKind(kind: LifetimeDescription): string {
    if (this.described.has(kind)) return kind.id;
    this.add('lifetimeKinds', describeLifetime(kind));
    this.described.add(kind);
    return kind.id;
  }

  /** Says whether the record was new. */
  addIfChanged<L extends List>(
    list: L,
    record: NonNullable<Batch[L]>[number],
    sent: Sent,
  ): boolean {
    const json = stringify(record);
    const digest = digestOf(json);
    if (digest === sent.digest) return false;
    sent.digest = digest;
    this.push(list, json);
    return true;
  }

  /** Empties the outbox into one or more messages. The last of them carries `closing`. */
  takeLines(time: number, closing: Pick<Batch, 'dropped' | 'connections' | 'exit'>): string[] {
    const lines: string[] = [];
    let fields = '';
    const finishLine = (extra: object): void => {
      lines.push(`${stringify({ type: 'batch', time, ...extra }).slice(0, -1)}${fields}}`);
      fields = '';
    };
    for (const list of LISTS) {
      let records = '';
      for (const json of this.lists.get(list) ?? []) {
        records += records ? `,${json}` : json;
        if (fields.length + records.length < SPLIT_AT) continue;
        fields += `,"${list}":[${records}]`;
        records = '';
        finishLine({});
      }
      if (records) fields += `,"${list}":[${records}]`;
    }
    finishLine(closing);
    this.lists = new Map();
    return lines;
  }

  private push(list: List, json: string): void {
    const records = this.lists.get(list);
    if (records) records.push(json);
    else this.lists.set(list, [json]);
  }
}
