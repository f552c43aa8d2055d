import { close as closeInspector, url as inspectorUrl } from 'node:inspector';
import { prepareLaunch } from '../targets';
import { collectorFor } from '../targets/collector';
import { runChild, type Outcome } from './child';
import { say } from './say';
import { watchAndReport, type WatchOptions } from './watch';

/**
 * NODE_OPTIONS is meant for the program, but Node has applied it to this process too. This gives
 * the debugger's port back, and keeps the variable from our own helper processes.
 */
function leaveNodeOptionsToProgram(): void {
  const { NODE_OPTIONS = '' } = process.env;
  delete process.env.NODE_OPTIONS;
  if (!NODE_OPTIONS.includes('--inspect') || !inspectorUrl()) return;
  closeInspector();
  say("that debugger was Streamscope's own. It is closed, and the program gets the port.");
}

export function run(
  [command, ...args]: [string, ...string[]],
  options: WatchOptions,
): Promise<Outcome> {
  const launch = { command, args, cwd: process.cwd(), env: { ...process.env } };
  leaveNodeOptionsToProgram();
  return watchAndReport(options, async (session, meter) => {
    const collector = collectorFor(session, launch.cwd, await session.listen());
    const prepared = await prepareLaunch(launch, collector);
    meter?.keepUp();
    let outcome: Outcome | undefined;
    try {
      outcome = await runChild(command, prepared.args, {
        ...launch.env,
        ...prepared.env,
        ...meter?.env,
      });
      await session.drain();
      return outcome;
    } finally {
      const gap = await prepared.finish();
      // A command that could not start has an error of its own, and must begin no recording.
      if (gap && outcome) session.addGap(gap);
    }
  });
}
