import { dirname, resolve } from 'node:path';
import { serveInspector } from '../collect/inspector-server';
import { replay } from '../collect/replay';
import { Session } from '../collect/session';
import { totalsLine } from '../report/text';
import { openBaseline, type BaselineOptions } from './baseline';
import { untilInterrupted } from './interrupt';
import { say } from './say';
import { print, type Format } from './print';

export interface ReplayOptions {
  root?: string;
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
export async function report(
  file: string,
  options: ReplayOptions & BaselineOptions & { format: Format },
): Promise<number> {
  const onlyNew = openBaseline(options);
  const session = await sessionOf(file, options, false);
  const [findings, totals] = [onlyNew(session.findings()), session.totals()];
  print(options.format, findings, { scope: totalsLine(totals), totals });
  return findings.length > 0 ? 1 : 0;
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
