import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Recorder, withoutValues } from './recorder';
import { readRecording } from './read-recording';
import type { Session } from '../session/session';
import { UserError } from '../errors/user-error';

/** The editor records into a private temporary file all the time, so that a run can be saved after the fact. The program's values never go there. */
export class Spool {
  private folder: string | undefined;
  private recorder: Recorder | undefined;

  constructor(private readonly session: Session) {
    session.onEvent = (event): void => {
      this.folder ??= mkdtempSync(join(tmpdir(), 'streamscope-'));
      (this.recorder ??= new Recorder(join(this.folder, 'spool'), '', (message) =>
        session.addProblem(message),
      )).add(withoutValues(event));
    };
  }

  /** Writes the programs that are shown. With `withValues`, the marbles that are shown go along. */
  async save(file: string, root: string, withValues: boolean): Promise<void> {
    const { programs } = this.session.model;
    if (!this.recorder || programs.size === 0)
      throw new UserError('There is nothing to save. Run a program first.');
    let failure: string | undefined;
    const copy = new Recorder(file, root, (message) => (failure = message));
    await readRecording(
      this.recorder.file,
      (event) => programs.has(event.program) && copy.add(event),
    );
    for (const { id, time, marbles } of withValues ? programs.values() : [])
      copy.add({ type: 'batch', program: id, time, marbles });
    copy.close();
    if (failure) throw new UserError(failure);
  }

  clear(): void {
    this.recorder?.close();
    if (this.folder) rmSync(this.folder, { recursive: true, force: true });
    this.recorder = this.folder = undefined;
  }
}
