import { setTimeout as sleep } from 'node:timers/promises';
import { Budget } from '../../../../instrumentation/protocol/budget';
import { Gone, type ClassRef, type Instance, type Ref, type VmService } from './service';

/** We wait on the isolate for at most this share of the time. It is stopped for a part of that. */
const SHARE_OF_TIME = 0.5;
const BURST_MS = 250;
/** An answer with this many elements stops the isolate for about a millisecond. */
const PAGE = 100;
const MAX_CONTEXT_DEPTH = 4;

export type Fields = ReadonlyMap<string, Instance>;

export const classNameOf = (object: Instance | undefined): string => object?.class?.name ?? '';

export const isSdkClass = (type: ClassRef | undefined): boolean =>
  type?.library?.uri.startsWith('dart:') ?? true;

/** The same for one object in every look. An id is not. */
export const identityOf = (object: Instance): number => object.identityHashCode ?? 0;

export const isSet = (object: Instance | undefined): object is Instance =>
  object?.type === '@Instance' && object.kind !== 'Null';

/** Reads an isolate's objects one at a time. Each read stops it for well under a frame. */
export class Objects {
  private zone: Ref | undefined;
  private readonly budget = new Budget({
    capacity: BURST_MS,
    refill: SHARE_OF_TIME,
    clock: () => performance.now(),
  });

  constructor(
    private readonly service: VmService,
    private readonly isolateId: string,
  ) {}

  /**
   * The VM keeps alive whatever it has given an id. Ours are in a zone that `release` empties, and
   * that the VM deletes when we disconnect.
   */
  async open(capacity: number): Promise<void> {
    const policy = { backingBufferKind: 'Ring', idAssignmentPolicy: 'AlwaysAllocate', capacity };
    this.zone = await this.call<Ref>('createIdZone', policy);
  }

  async release(): Promise<void> {
    await this.call('invalidateIdZone');
  }

  call<R>(method: string, params: object = {}): Promise<R> {
    return this.service.call(method, {
      isolateId: this.isolateId,
      idZoneId: this.zone?.id,
      ...params,
    });
  }

  /** There is nothing for an object whose id has expired. */
  async read<T>({ id }: Ref, params: object = {}): Promise<T | undefined> {
    const debt = -this.budget.left;
    if (debt > 0) await sleep(debt / SHARE_OF_TIME);
    const start = performance.now();
    try {
      return await this.call<T>('getObject', { objectId: id, ...params });
    } catch (error) {
      if (error instanceof Gone) return undefined;
      throw error;
    } finally {
      this.budget.spend(performance.now() - start);
    }
  }

  async fieldsOf(object: Instance | undefined): Promise<Fields> {
    const whole = isSet(object) ? await this.read<Instance>(object) : undefined;
    return new Map(whole?.fields?.map(({ name = '', value }) => [name, value]));
  }

  /** A reference holds only the start of a long string. */
  async textOf(object: Instance | undefined): Promise<string> {
    const isWhole = object?.valueAsString !== undefined && !object.valueAsStringIsTruncated;
    const whole = object && !isWhole ? await this.read<Instance>(object) : object;
    return whole?.valueAsString ?? '';
  }

  /** The value at the end of a path of fields. */
  async follow(object: Instance | undefined, ...names: string[]): Promise<Instance | undefined> {
    let value = object;
    for (const name of names) value = (await this.fieldsOf(value)).get(name);
    return isSet(value) ? value : undefined;
  }

  /** The first elements of a list or a set, or the first values of a map. */
  async elementsOf(collection: Instance | undefined, limit: number): Promise<Instance[]> {
    const found: Instance[] = [];
    const length = Math.min(limit, collection?.length ?? 0);
    for (let offset = 0; collection && offset < length; offset += PAGE) {
      const page = await this.read<Instance>(collection, { offset, count: PAGE });
      found.push(...(page?.elements ?? page?.associations?.map(({ value }) => value) ?? []));
    }
    return found.filter(isSet);
  }

  /** A tear-off's receiver, or what a closure has captured. */
  async heldBy(closure: Instance): Promise<Instance[]> {
    if (isSet(closure.closureReceiver)) return [closure.closureReceiver];
    const values: Instance[] = [];
    let next = closure.closureContext;
    for (let depth = 0; next?.type === '@Context' && depth < MAX_CONTEXT_DEPTH; depth++) {
      const context = await this.read<{ variables: { value: Instance }[]; parent?: Ref }>(next);
      values.push(...(context?.variables.map(({ value }) => value) ?? []));
      next = context?.parent;
    }
    return values.filter(isSet);
  }
}
