/** The collector's handle on instrumentation/dart/reader.dart, inside one isolate. */
import source from '../../../../instrumentation/agent/dart/reader.dart';
import { ServiceError, type Call, type Instance, type Ref } from './service';

const OPERATIONS = [
  'read',
  'note',
  'noteAndHold',
  'noteDisposal',
  'adopt',
  'count',
  'object',
  'functions',
  'check',
  'restoreHandlers',
] as const;

const EXPRESSION = `(${source
  .slice(source.indexOf('() {', source.indexOf(' makeReader')))
  .replace(/^\s*\/\/.*$/gm, '')
  .replace(/\s+/g, ' ')})()`;
/** What `check` gives where the private state means what the reader takes it to mean. */
const CHECKED =
  /^\[0,"_AsyncStreamController",false,true,false,false,false,false,1\]\[0,"_AsyncBroadcast.*\[0,"paused",\d+,\["_WhereStream"\],1,null\]\[true, true, true, false\]$/;

export type Phase = 'active' | 'paused' | 'cancelling' | 'done' | 'cancelled';
export type SubscriptionRow = [
  id: number,
  phase: Phase,
  source: number,
  stages: string[],
  pending: number,
  events: number | null,
];
export type ControllerRow = [
  id: number,
  kind: string,
  isClosed: boolean,
  isComplete: boolean,
  hasListener: boolean,
  isCancelled: boolean,
  hasOnListen: boolean,
  hasOnCancel: boolean,
  waiting: number,
];
/** What has changed. A note gives the ids of the objects that were passed with a number. */
export type Rows = [
  subscriptions: SubscriptionRow[],
  controllers: ControllerRow[],
  gone: number[],
  notes: [number: number, first: number, second: number][],
];

export class UnsupportedSdk extends Error {}

const integer = (value: number): string => `objects/int-${value}`;

export class Reader {
  private constructor(
    private readonly call: Call,
    private readonly closure: string,
  ) {}

  /** `zone` keeps the reader alive, and is never emptied. */
  static async install(call: Call, asyncLibrary: Ref, zone: string): Promise<Reader> {
    const closure = await call<Instance>('evaluate', {
      targetId: asyncLibrary.id,
      expression: EXPRESSION,
      disableBreakpoints: true,
      idZoneId: zone,
    });
    if (closure.kind !== 'Closure') throw new UnsupportedSdk(closure.message);
    const reader = new Reader(call, closure.id);
    const checked = await reader.run('check').then(
      (result) => reader.textOf(result),
      (error: Error) => error.message,
    );
    if (!CHECKED.test(checked)) throw new UnsupportedSdk(checked);
    return reader;
  }

  async run(
    operation: (typeof OPERATIONS)[number],
    number = 0,
    first?: Ref | number,
    second?: Ref,
  ): Promise<Instance> {
    const objects = [first, second].map((each) =>
      typeof each === 'number' ? integer(each) : (each?.id ?? 'objects/null'),
    );
    const argumentIds = [integer(OPERATIONS.indexOf(operation)), integer(number), ...objects];
    const result = await this.call<Instance>('invoke', {
      targetId: this.closure,
      selector: 'call',
      argumentIds,
      disableBreakpoints: true,
    });
    if (result.type === '@Error') throw new ServiceError(result.message);
    return result;
  }

  async read(): Promise<Rows> {
    return JSON.parse(await this.textOf(await this.run('read'))) as Rows;
  }

  /** A reference holds only the start of a long string. */
  async textOf(string: Instance): Promise<string> {
    const whole = string.valueAsStringIsTruncated
      ? await this.call<Instance>('getObject', { objectId: string.id })
      : string;
    return whole.valueAsString ?? '';
  }
}
