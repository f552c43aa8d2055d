// Made-up telemetry with a made-up clock, so that a threshold can be tested to the millisecond.
import * as v from 'valibot';
import { BUILT_IN } from '../../instrumentation/catalogue';
import { describeApi, describeLifetime } from '../../instrumentation/catalogue/descriptions';
import type {
  Ending,
  Exit,
  StreamRecord,
  SubscriptionRecord,
  Tally,
} from '../../instrumentation/protocol/telemetry';
import { judge } from '../../src/findings/verdict';
import { getOrAdd } from '../../src/groups';
import {
  modelEvent,
  type ModelEvent,
  type ResolvedBatch,
  type ResolvedSite,
} from '../../src/model/events';
import { Program, lineOf } from '../../src/model/program';

export const FILE = '/app/main.js';
const INFO = { runtime: 'node', name: 'main.js' } as const;
const NO_ENDS = { cancelled: 0, done: 0, errored: 0, collected: 0, longestLife: 0 };

/**
 * Stands in for an agent: each method sends one batch, which must pass the protocol's schema.
 *
 *     const run = new MadeUpRun();
 *     const bus = run.stream({ site: run.site(1) });
 *     run.at(100).subscribe(bus, { site: run.site(5) });
 *     assert.deepEqual(run.at(900).verdicts(), []);
 */
export class MadeUpRun {
  readonly program = new Program(1, INFO);
  /** All that was sent, to feed a session or a recorder. */
  readonly events: ModelEvent[] = [{ type: 'start', program: 1, info: INFO }];
  time = 0;
  private lastId = 0;
  private readonly streams = new Map<number, StreamRecord>();
  private readonly subscriptions = new Map<number, SubscriptionRecord>();
  private readonly tallies = new Map<string, Tally>();

  /** `api` is that of every record that names no other. */
  constructor(private readonly api = 'streamscope') {
    this.send({
      apis: BUILT_IN.apis.map(describeApi),
      lifetimeKinds: BUILT_IN.lifetimes.map(describeLifetime),
    });
  }

  send(parts: Partial<ResolvedBatch>) {
    const batch = { type: 'batch', program: 1, time: this.time, ...parts };
    this.events.push(v.parse(modelEvent, batch));
    this.program.apply(v.parse(modelEvent, batch) as ResolvedBatch);
    return this;
  }

  /** Sets the clock. */
  at(time: number) {
    this.time = time;
    return this.send({});
  }

  /** The site of a line of `FILE`. Its id is the line's number. */
  site(line: number, fields: Partial<ResolvedSite> = {}) {
    const location = { file: FILE, line, column: 1 };
    const site: ResolvedSite = { id: line, location, use: 'dropped', ...fields };
    this.send({ sites: [site] });
    return site.id;
  }

  stream(fields: Partial<StreamRecord> = {}) {
    const id = ++this.lastId;
    const usual = { id, api: this.api, type: 'StreamController', site: 0, madeAt: this.time };
    this.streams.set(id, usual);
    this.changeStream(id, fields);
    return id;
  }

  changeStream(id: number, fields: Partial<StreamRecord>) {
    this.streams.set(id, { ...this.streams.get(id), ...fields });
    return this.send({ streams: [this.streams.get(id)] });
  }

  collect(stream: number) {
    this.streams.delete(stream);
    return this.send({ collected: [stream] });
  }

  subscribe(stream: number, fields: Partial<SubscriptionRecord> = {}) {
    const record: SubscriptionRecord = {
      id: ++this.lastId,
      api: this.api,
      method: 'listen',
      site: 0,
      madeAt: this.time,
      state: 'active',
      inputs: [{ stream, stages: [] }],
      ...fields,
    };
    this.subscriptions.set(record.id, record);
    const tally = this.tallyOf(record);
    tally.listened++;
    this.send({ subscriptions: [record], tallies: [tally] });
    return record.id;
  }

  change(subscription: number, fields: Partial<SubscriptionRecord>) {
    this.subscriptions.set(subscription, { ...this.subscriptions.get(subscription), ...fields });
    return this.send({ subscriptions: [this.subscriptions.get(subscription)] });
  }

  end(subscription: number, ending: Ending = 'cancelled') {
    const record = this.subscriptions.get(subscription);
    this.subscriptions.delete(subscription);
    const tally = this.tallyOf(record);
    tally[ending]++;
    tally.longestLife = Math.max(tally.longestLife, this.time - record.madeAt);
    return this.send({ ended: [[subscription, ending, this.time]], tallies: [tally] });
  }

  exit(how: Exit) {
    return this.send({ exit: how });
  }

  findings() {
    return judge(this.program).findings;
  }

  gaps() {
    return judge(this.program).gaps;
  }

  /** Each finding as `KIND LINE`. */
  verdicts() {
    return this.findings().map(({ kind, location }) => `${kind} ${location.line}`);
  }

  private tallyOf({ site, api, method }: SubscriptionRecord) {
    const line = { site, api, method };
    return getOrAdd(this.tallies, lineOf(line), () => ({ ...line, listened: 0, ...NO_ENDS }));
  }
}
