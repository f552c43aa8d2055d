// Takes heap snapshots of a page or a worker, over the DevTools protocol.
import { createWriteStream, renameSync, type WriteStream } from 'node:fs';
import { finished } from 'node:stream/promises';
import { ENDED_EARLY, NOTHING_MARKED, refusalOf } from '../../../instrumentation/protocol/heap';
import { CdpError, ignoreFailure, type Cdp } from './cdp';

/** Calls the agent of one document or worker. */
type Control = (method: 'setHeapMarks' | 'clearHeapMarks') => Promise<unknown>;

/** The heap that a target's documents share. */
export class PageHeap {
  private output: WriteStream | undefined;

  constructor(private readonly cdp: Cdp) {
    cdp.on('HeapProfiler.addHeapSnapshotChunk', ({ chunk }) => this.output?.write(chunk));
  }

  /** Gives the reason if it could not write one. */
  async snapshot(file: string, control: Control): Promise<string | undefined> {
    try {
      return await this.take(file, control);
    } catch (error) {
      if (error instanceof CdpError) return ENDED_EARLY;
      throw error;
    }
  }

  private async take(file: string, control: Control): Promise<string | undefined> {
    await this.cdp.send('HeapProfiler.collectGarbage');
    const refusal = refusalOf((await this.cdp.send('Runtime.getHeapUsage')).usedSize);
    if (refusal) return refusal;
    try {
      const isMarked = await control('setHeapMarks');
      if (!isMarked) return isMarked === false ? NOTHING_MARKED : ENDED_EARLY;
      // The page may close in the middle, and the last whole snapshot must then remain.
      await this.write(`${file}.part`);
      renameSync(`${file}.part`, file);
      return undefined;
    } finally {
      await control('clearHeapMarks');
    }
  }

  private async write(file: string): Promise<void> {
    const output = createWriteStream(file);
    const written = finished(output);
    // A failure is told below, when the chunks have stopped coming.
    void ignoreFailure(written);
    this.output = output;
    try {
      await this.cdp.send('HeapProfiler.takeHeapSnapshot');
    } finally {
      this.output = undefined;
      output.end();
    }
    await written;
  }
}
