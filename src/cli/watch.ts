import { checkWritable, writeWhole } from '../files/write';
import { COST_OF_MEASURING } from '../findings/measurable';
import { serveInspector, type InspectorServer } from '../session/inspector-server';
import { Recorder, withoutValues } from '../recording/recorder';
import { Meter } from '../retained/meter';
import { offerMeasuring } from '../retained/on-request';
import { Session } from '../session/session';
import { jsonReport } from '../report/json';
import type { Results } from '../report/results';
import { textReport, wantsColour } from '../report/text';
import { openBaseline, type BaselineOptions } from './baseline';
import type { Outcome } from './child';
import { untilInterrupted } from './interrupt';
import { resultsOf } from './results';
import { say } from './say';
import { strictCode, type StrictOptions } from './strict';

export interface WatchOptions extends BaselineOptions, StrictOptions {
  report?: string;
  record?: string;
  recordValues?: boolean;
  check?: boolean;
  open?: boolean;
  retained?: boolean;
  port: number;
}

async function openInspector(session: Session, port: number): Promise<InspectorServer> {
  offerMeasuring(session);
  const inspector = await serveInspector(session, __dirname, port);
  say(`the inspector is at ${inspector.url}`);
  // Drawing the views keeps the past moments, also for a page that is opened late.
  session.watch(() => undefined);
  return inspector;
}

/** Records a session, until the returned function is called. */
function record(session: Session, file: string, withValues: boolean): () => void {
  let recorder: Recorder | undefined;
  // The file is opened late, so that a command that cannot start leaves an earlier one as it was.
  const opened = (): Recorder => {
    recorder ??= new Recorder(file, process.cwd(), say);
    return recorder;
  };
  session.onEvent = (event): void => opened().add(withValues ? event : withoutValues(event));
  return () => opened().close();
}

function printVerdict(session: Session, outcome: Outcome, results: Results): void {
  const hasCrashed = [...session.model.programs.values()].some(({ exit }) => exit === 'crashed');
  if (outcome.signal)
    say(`the program was ended by ${outcome.signal}. This is its last known state.`);
  else if (hasCrashed) say('the program crashed. This is its state at that moment.');
  if (results.findings.length > 0) process.stderr.write('\n');
  process.stderr.write(textReport(results, wantsColour(process.stderr)));
}

/** A program's own failure comes first, then `--check`, then `--strict`. */
function finalOutcome(outcome: Outcome, results: Results, options: WatchOptions): Outcome {
  if (outcome.code !== 0) return outcome;
  const code = options.check && results.findings.length > 0 ? 1 : 0;
  return { code: strictCode(code, results, options), signal: null };
}

/** There is a meter with `--retained`. */
type Watch = (session: Session, meter?: Meter) => Promise<Outcome>;

async function watchAndMeasure(session: Session, watch: Watch): Promise<Outcome> {
  const meter = new Meter(session);
  say(COST_OF_MEASURING);
  try {
    return await watch(session, meter);
  } finally {
    await meter.finish();
  }
}

/** What `run` and `attach` share: a session while `watch` lasts, and then its verdict. */
export async function watchAndReport(options: WatchOptions, watch: Watch): Promise<Outcome> {
  if (options.report) checkWritable(options.report);
  if (options.record) checkWritable(options.record);
  const onlyNew = openBaseline(options);
  const session = new Session();
  session.onProblem = say;
  const inspector = options.open ? await openInspector(session, options.port) : undefined;
  try {
    const withValues = options.recordValues === true;
    const endRecording = options.record ? record(session, options.record, withValues) : undefined;
    const outcome = await (options.retained ? watchAndMeasure(session, watch) : watch(session));
    session.stopListening();
    endRecording?.();

    const results = resultsOf(session, onlyNew);
    printVerdict(session, outcome, results);
    if (options.report) writeWhole(options.report, jsonReport(results));
    if (inspector) {
      const interrupted = untilInterrupted();
      say(`the watch has ended. Press Ctrl+C to stop the inspector at ${inspector.url}`);
      await interrupted;
    }
    return finalOutcome(outcome, results, options);
  } finally {
    session.stopListening();
    inspector?.close();
  }
}
