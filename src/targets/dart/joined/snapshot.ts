// Takes a heap snapshot through the VM service, with the marks that `dart-heap.ts` reads.
import { rename, writeFile } from 'node:fs/promises';
import { refusalOf, type DartMarks } from '../../../../instrumentation/protocol/heap';
import { ServiceError, type Isolate, type VmService } from './service';

const STREAM = { streamId: 'HeapSnapshot' };
const SHARED =
  'Several isolates share its heap. Measure when only one runs, or start it with "streamscope run".';

/** The ids that the collector knows things by, as the ledger has given them. */
export interface Ids {
  /** By a sighting's key. */
  readonly subscriptions: Iterable<[key: string, { id: number }]>;
  /** By a source's identity. */
  readonly sources: Iterable<[identity: number, id: number]>;
}

/** A key is a subscription's identity, or those of a source and of what that holds. */
function marksOf({ subscriptions, sources }: Ids, time: number): DartMarks {
  return {
    time,
    subscriptions: [...subscriptions].map(([key, { id }]) => {
      const identities = key.split(' ').map(Number);
      // A source that is no object, such as the timers, has an identity below 0.
      const holders = identities.slice(0, -1).filter((identity) => identity > 0);
      return { id, held: identities.slice(-1), holders };
    }),
    sources: [...sources].map(([identity, id]) => ({ id, objects: [identity] })),
  };
}

/** Each frame has the offset of its data, an event as JSON, and then the data. */
function chunkOf(frame: Buffer): { data: Buffer; isLast: boolean } {
  const dataAt = frame.readUInt32LE(0);
  const { params } = JSON.parse(frame.toString('utf8', 4, dataAt)) as {
    params: { event: { last?: boolean } };
  };
  return { data: frame.subarray(dataAt), isLast: params.event.last === true };
}

/** The heap of one isolate's group. */
export class Snapshots {
  constructor(
    private readonly service: VmService,
    private readonly isolateId: string,
  ) {}

  /** Gives the reason if it could not. */
  async write(file: string, ids: Ids, time: number): Promise<string | undefined> {
    const { service, isolateId } = this;
    if (await this.isShared()) return SHARED;
    const usage = await service.call<{ heapUsage: number }>('getMemoryUsage', { isolateId });
    const refusal = refusalOf(usage.heapUsage);
    if (refusal) return refusal;
    const marks = `\n${JSON.stringify(marksOf(ids, time))}`;
    await service.call('streamListen', STREAM);
    try {
      await writeFile(`${file}.part`, [...(await this.receive()), marks]);
      await rename(`${file}.part`, file);
      return undefined;
    } finally {
      service.onBinary = undefined;
      await service.call('streamCancel', STREAM).catch(() => undefined);
    }
  }

  /** While isolates come and go, the pause of a snapshot has been seen to crash the VM's service. */
  private async isShared(): Promise<boolean> {
    const { isolates } = await this.service.call<{ isolates: Isolate[] }>('getVM');
    const group = isolates.find(({ id }) => id === this.isolateId)?.isolateGroupId;
    return isolates.filter(({ isolateGroupId }) => isolateGroupId === group).length > 1;
  }

  private receive(): Promise<Buffer[]> {
    const { service, isolateId } = this;
    const chunks: Buffer[] = [];
    return new Promise((resolve, reject) => {
      service.onBinary = (frame): void => {
        const { data, isLast } = chunkOf(frame);
        chunks.push(data);
        if (isLast) resolve(chunks);
      };
      service.call('requestHeapSnapshot', { isolateId }).catch(reject);
      void service.closed.then(() => reject(new ServiceError('The VM has gone.')));
    });
  }
}
