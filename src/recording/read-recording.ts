import { createReadStream } from 'node:fs';
import { stat } from 'node:fs/promises';
import * as v from 'valibot';
import { LIMITS } from '../../instrumentation/protocol/constants';
import { modelEvent, type ModelEvent } from '../model/events';
import { withoutMark } from '../source/location';
import { LineSplitter, LineTooLong } from '../transport/lines';
import { Malformed, parseLine } from '../transport/parse';
import { LAST_LINE, MAX_RECORDING_BYTES, RECORDING_VERSION } from './recorder';
import { upgradeVersion1 } from './version-1';
import { UserError } from '../errors/user-error';

const HEADER_BYTES = 64 * 1024;
/** A batch grows by the source lines that the collector adds to it. */
const LINE_BYTES = LIMITS.messageBytes * 8;

const header = v.object({ streamscopeRecording: v.number(), root: v.optional(v.string(), '') });

type Header = v.InferOutput<typeof header>;

function headerOf(line: string, file: string): Header {
  const { streamscopeRecording: version, root } = parseLine(header, withoutMark(line));
  if (version > RECORDING_VERSION)
    throw new UserError(
      `'${file}' is a recording of version ${version}, from a newer Streamscope. This one reads version ${RECORDING_VERSION}. Update Streamscope to open it.`,
    );
  return { streamscopeRecording: version, root };
}

/** Reads a recording's events. Returns what is wrong with its end, if anything is. */
export async function readRecording(
  file: string,
  onEvent: (event: ModelEvent, root: string) => void,
): Promise<string | undefined> {
  const stats = await stat(file).catch((error: Error) =>
    Promise.reject(new UserError(`Cannot read '${file}': ${error.message}`)),
  );
  if (!stats.isFile()) throw new UserError(`'${file}' is not a file.`);
  if (stats.size > MAX_RECORDING_BYTES)
    throw new UserError(`'${file}' is larger than 1 GB, which no recording is.`);
  const lines = new LineSplitter(HEADER_BYTES);
  let root: string | undefined;
  let upgrade: typeof upgradeVersion1 | undefined;
  let [number, isClosed] = [0, false];
  try {
    for await (const chunk of createReadStream(file)) {
      for (const line of lines.push(chunk as Buffer)) {
        number++;
        lines.maxBytes = LINE_BYTES;
        if (root === undefined) {
          const found = headerOf(line, file);
          root = found.root;
          if (found.streamscopeRecording === 1) upgrade = upgradeVersion1;
        } else if (line.trim() === LAST_LINE) isClosed = true;
        else if (line.trim()) onEvent(parseLine(modelEvent, line, upgrade), root);
      }
    }
    // An editor may drop the last line's end. Any other unfinished line is the cut.
    for (const rest of lines.push(Buffer.from('\n'))) isClosed ||= rest.trim() === LAST_LINE;
  } catch (error) {
    if (!(error instanceof Malformed || error instanceof LineTooLong))
      throw (error as NodeJS.ErrnoException).code
        ? new UserError(`Cannot read '${file}': ${(error as Error).message}`)
        : error;
    if (root !== undefined)
      return `This recording is damaged at line ${number + Number(error instanceof LineTooLong)}: it has ${error.message}. It is shown up to there.`;
  }
  if (root === undefined)
    throw new UserError(
      `'${file}' is not a Streamscope recording. Make one with: streamscope run --record FILE -- COMMAND`,
    );
  return isClosed
    ? undefined
    : 'This recording was cut off, as by a crash. It is shown up to the cut.';
}
