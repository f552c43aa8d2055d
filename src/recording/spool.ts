import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { writeWhole } from '../files/write';
import { Recorder, withoutValues } from './recorder';
import { readRecording } from './read-recording';
import type { Session } from '../session/session';
import { UserError } from '../errors/user-error';

const STOPPED_EARLY =
  'Recording stopped before this run ended, at its size limit or on a full disk. ' +
  'Record a shorter run to see the rest.';

/**
 * The editor records into a private temporary file all the time, so that a run can be saved after
 * the fact. The program's values never go there.
 */
export class Spool {
  private folder: string | undefined;
  private recorder: Recorder | undefined;
  /** Why the file could not be made. */
  private failure: string | undefined;

  constructor(private readonly session: Session) {
    session.onEvent = (event): void => this.open()?.add(withoutValues(event));
  }

  /** Writes the run that is shown. With `withValues`, the marbles that are shown go along. */
  async save(file: string, root: string, withValues: boolean): Promise<void> {
    const { session, recorder } = this;
    const { programs } = session.model;
    if (this.failure) throw new UserError(this.failure);
    if (!recorder || programs.size === 0) {
      throw new UserError('There is nothing to save. Run a program first.');
    }
    const problems: string[] = [];
    // The file may hold an older recording, which a failed save must leave as it was.
    const copy = new Recorder(join(dirname(recorder.file), 'copy'), root, (message) =>
      problems.push(message),
    );
    await readRecording(recorder.file, (event) => {
      if (session.isShown(event)) copy.add(event);
    });
    if (!recorder.isOpen) copy.add({ type: 'gap', message: STOPPED_EARLY });
    for (const { id, time, marbles } of withValues ? programs.values() : []) {
      copy.add({ type: 'batch', program: id, time, marbles });
    }
    copy.close();
    try {
      if (problems[0]) throw new UserError(`Cannot save '${file}'. ${problems[0]}`);
      writeWhole(file, readFileSync(copy.file));
    } finally {
      rmSync(copy.file);
    }
  }

  clear(): void {
    this.recorder?.close();
    if (this.folder) rmSync(this.folder, { recursive: true, force: true });
    this.recorder = undefined;
    this.folder = undefined;
    this.failure = undefined;
  }

  /** A run is watched all the same when there is nowhere to record it. */
  private open(): Recorder | undefined {
    if (this.recorder || this.failure) return this.recorder;
    const onProblem = (message: string): void => this.session.addProblem(message);
    try {
      this.folder = mkdtempSync(join(tmpdir(), 'streamscope-'));
      this.recorder = new Recorder(join(this.folder, 'spool'), '', onProblem);
    } catch (error) {
      const { message } = error as Error;
      this.failure =
        `This run cannot be saved, ` + `because the temporary folder cannot be written: ${message}`;
      onProblem(this.failure);
    }
    return this.recorder;
  }
}
