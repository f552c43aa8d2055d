import { writeFileSync } from 'node:fs';
import { serveInspector, type InspectorServer } from '../session/inspector-server';
import { Recorder, withoutValues } from '../recording/recorder';
import { Session } from '../session/session';
import { jsonReport } from '../report/json';
import { textReport, totalsLine, wantsColour } from '../report/text';
import { openBaseline, type BaselineOptions } from './baseline';
import type { Outcome } from './child';
import { untilInterrupted } from './interrupt';
import { say } from './say';
import { strictCode, type StrictOptions } from './strict';
import { checkWritable } from './writable';

export interface WatchOptions extends BaselineOptions, StrictOptions {
  report?: string;
  record?: string;
  recordValues?: boolean;
  check?: boolean;
  open?: boolean;
  port: number;
}

/** What `run` and `attach` share: a session while `watch` lasts, and then its verdict. */
export async function watchAndReport(
  options: WatchOptions,
  watch: (session: Session) => Promise<Outcome>,
): Promise<Outcome> {
  for (const file of [options.report, options.record]) if (file) checkWritable(file);
  const onlyNew = openBaseline(options);
  const session = new Session();
  session.onProblem = say;
  let inspector: InspectorServer | undefined;
  let recorder: Recorder | undefined;
  try {
    if (options.open) {
      inspector = await serveInspector(session, __dirname, options.port);
      say(`the inspector is at ${inspector.url}`);
      // Drawing the views keeps the past moments, also for a page that is opened late.
      session.watch(() => undefined);
    }
    // Opened at the first event, so that a command that cannot start leaves an earlier recording as it was.
    const recording = (file: string): Recorder =>
      (recorder ??= new Recorder(file, process.cwd(), say));
    const { record, recordValues } = options;
    if (record)
      session.onEvent = (event): void =>
        recording(record).add(recordValues ? event : withoutValues(event));
    const outcome = await watch(session);
    session.stopListening();
    if (record) recording(record).close();
    const findings = onlyNew(session.findings());
    const totals = session.totals();
    const results = { findings, gaps: session.gaps(), scope: totalsLine(totals), totals };
    if (outcome.signal)
      say(`the program was ended by ${outcome.signal}. This is its last known state.`);
    else if ([...session.model.programs.values()].some(({ exit }) => exit === 'crashed'))
      say('the program crashed. This is its state at that moment.');
    process.stderr.write(
      `${findings.length > 0 ? '\n' : ''}${textReport(results, wantsColour(process.stderr))}`,
    );
    if (options.report) writeFileSync(options.report, jsonReport(results));
    if (inspector) {
      say(`the watch has ended. Press Ctrl+C to stop the inspector at ${inspector.url}`);
      await untilInterrupted();
    }
    if (outcome.code !== 0) return outcome;
    const code = options.check && findings.length > 0 ? 1 : 0;
    return { code: strictCode(code, results, options), signal: null };
  } finally {
    session.stopListening();
    inspector?.close();
  }
}
