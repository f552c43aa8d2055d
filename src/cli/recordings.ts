import { dirname, resolve } from 'node:path';
import { serveInspector } from '../session/inspector-server';
import { replay } from '../recording/replay';
import { mergeResults, type Part } from '../report/merge';
import { Session } from '../session/session';
import { openBaseline, type BaselineOptions } from './baseline';
import { untilInterrupted } from './interrupt';
import { say } from './say';
import { print, type Format } from './print';
import { strictCode, type StrictOptions } from './strict';

export interface ReplayOptions {
  root?: string;
}

export interface ReportOptions extends ReplayOptions, BaselineOptions, StrictOptions {
  format: Format;
}

async function sessionOf(
  file: string,
  { root }: ReplayOptions,
  withMoments: boolean,
): Promise<Session> {
  const session = new Session();
  session.onProblem = say;
  await replay(session, file, {
    roots: root ? [resolve(root)] : [process.cwd(), dirname(resolve(file))],
    withMoments,
  });
  return session;
}

/** Returns the exit code. */
export async function report(files: string[], options: ReportOptions): Promise<number> {
  const onlyNew = openBaseline(options);
  // A file that two patterns both match is counted once.
  const distinct = [...new Map(files.map((file) => [resolve(file), file])).values()];
  const parts: Part[] = [];
  for (const file of distinct) {
    const session = await sessionOf(file, options, false);
    parts.push({
      name: file,
      findings: session.findings(),
      gaps: session.gaps(),
      totals: session.totals(),
    });
  }
  const merged = mergeResults(parts);
  const results = { ...merged, findings: onlyNew([...merged.findings]) };
  print(options.format, results);
  return strictCode(results.findings.length > 0 ? 1 : 0, results, options);
}

export async function open(file: string, options: ReplayOptions & { port: number }): Promise<void> {
  const inspector = await serveInspector(
    await sessionOf(file, options, true),
    __dirname,
    options.port,
  );
  say(`the inspector is at ${inspector.url}`);
  say('press Ctrl+C to stop it.');
  await untilInterrupted();
  inspector.close();
}
