import { createReadStream } from 'node:fs';
import { stat } from 'node:fs/promises';
import * as v from 'valibot';
import { LIMITS } from '../../instrumentation/protocol/constants';
import { UserError } from '../errors/user-error';
import { modelEvent, type ModelEvent } from '../model/events';
import { withoutMark } from '../source/location';
import { LineSplitter, LineTooLong } from '../transport/lines';
import { Malformed, parseLine } from '../transport/parse';
import { LAST_LINE, MAX_RECORDING_BYTES, RECORDING_VERSION } from './recorder';
import { version1Events } from './version-1';

const HEADER_BYTES = 64 * 1024;
/** A batch grows by the source lines that the collector adds to it. */
const LINE_BYTES = LIMITS.messageBytes * 8;
const RECORD_AGAIN = 'Record the run again to see the rest.';

const headerSchema = v.object({
  streamscopeRecording: v.number(),
  root: v.optional(v.string(), ''),
});

interface Header {
  readonly root: string;
  /** Reads an event of the file's version as one of today's. */
  readonly events: v.GenericSchema<unknown, ModelEvent>;
}

/** Reads a recording's events. Returns what is wrong with its end, if anything is. */
export async function readRecording(
  file: string,
  onEvent: (event: ModelEvent, root: string) => void,
): Promise<string | undefined> {
  const lines = new LineSplitter(HEADER_BYTES);
  let header: Header | undefined;
  let linesRead = 0;
  let isClosed = false;

  function take(line: string): void {
    if (!header) header = headerOf(line, file);
    else if (line.trim() === LAST_LINE) isClosed = true;
    else if (line.trim()) onEvent(parseLine(header.events, line), header.root);
    lines.maxBytes = LINE_BYTES;
    linesRead++;
  }

  try {
    await checkSize(file);
    for await (const chunk of createReadStream(file)) {
      for (const line of lines.push(chunk as Buffer)) take(line);
    }
    // An editor may drop the last line's end. Any other unfinished line is the cut.
    for (const rest of lines.push(Buffer.from('\n'))) isClosed ||= rest.trim() === LAST_LINE;
  } catch (error) {
    if (!(error instanceof Malformed || error instanceof LineTooLong)) throw named(error, file);
    const damage = `This recording is damaged at line ${linesRead + 1}: it has ${error.message}.`;
    if (header) return `${damage} It is shown up to there. ${RECORD_AGAIN}`;
  }
  if (!header) {
    throw new UserError(
      `'${file}' is not a Streamscope recording. ` +
        `Make one with: streamscope run --record FILE -- COMMAND`,
    );
  }
  if (isClosed) return undefined;
  return (
    `This recording was cut off, as by a crash or a full disk. ` +
    `It is shown up to the cut. ${RECORD_AGAIN}`
  );
}

async function checkSize(file: string): Promise<void> {
  const stats = await stat(file);
  if (!stats.isFile()) throw new UserError(`'${file}' is not a file.`);
  if (stats.size > MAX_RECORDING_BYTES) {
    throw new UserError(`'${file}' is larger than 1 GB, which no recording is.`);
  }
}

function headerOf(line: string, file: string): Header {
  const { streamscopeRecording: version, root } = parseLine(headerSchema, withoutMark(line));
  if (version > RECORDING_VERSION) {
    throw new UserError(
      `'${file}' is a recording of version ${version}, from a newer Streamscope. ` +
        `This one reads up to version ${RECORDING_VERSION}. Update Streamscope to open it.`,
    );
  }
  return { root, events: version === 1 ? version1Events() : modelEvent };
}

/** An error of the file system is the user's to mend, so it names the file. */
function named(error: unknown, file: string): unknown {
  const { syscall, message } = error as NodeJS.ErrnoException;
  return syscall ? new UserError(`Cannot read '${file}': ${message}`) : error;
}
