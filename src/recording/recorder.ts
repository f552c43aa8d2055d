import { closeSync, openSync, writeFileSync } from 'node:fs';
import type { ModelEvent } from '../model/events';
import { UserError } from '../errors/user-error';

export const RECORDING_VERSION = 2;
/** An hour of a busy server is a few tens of megabytes. */
export const MAX_RECORDING_BYTES = 1024 * 1024 * 1024;
/** Without this line, a reader knows that the file was cut off. */
export const LAST_LINE = '{"type":"closed"}';

export function withoutValues(event: ModelEvent): ModelEvent {
  return event.type === 'batch'
    ? { ...event, replies: undefined, marbles: undefined, omittedMarbles: undefined }
    : event;
}

/** Writes each event as it comes, so that a crash loses nothing that had arrived. */
export class Recorder {
  private descriptor: number | undefined;
  private size = 0;

  /**
   * `root` is the folder that the program's paths are under. `onProblem` hears why a recording
   * stops early.
   */
  constructor(
    readonly file: string,
    root: string,
    private readonly onProblem: (message: string) => void,
  ) {
    try {
      this.descriptor = openSync(file, 'w');
    } catch (error) {
      throw new UserError(`Cannot write '${file}': ${(error as Error).message}`);
    }
    this.write(JSON.stringify({ streamscopeRecording: RECORDING_VERSION, root }));
  }

  get isOpen(): boolean {
    return this.descriptor !== undefined;
  }

  add(event: ModelEvent): void {
    if (this.isOpen) this.write(JSON.stringify(event));
  }

  close(): void {
    this.write(LAST_LINE);
    this.stop();
  }

  private write(line: string): void {
    if (this.descriptor === undefined) return;
    try {
      this.size += Buffer.byteLength(line) + 1;
      if (this.size > MAX_RECORDING_BYTES) throw new Error('it has reached the limit of 1 GB');
      writeFileSync(this.descriptor, `${line}\n`);
    } catch (error) {
      this.stop();
      this.onProblem(
        `The recording stops here: ${(error as Error).message}. What it holds can be opened.`,
      );
    }
  }

  private stop(): void {
    if (this.descriptor !== undefined) closeSync(this.descriptor);
    this.descriptor = undefined;
  }
}
