import { join } from 'node:path';
import { withAgent } from '../targets/node/environment';
import { isDart } from '../targets/dart/command';
import { prepareDart } from '../targets/dart/launch';
import { outcomeOf, start, type Outcome } from './child';
import { say } from './say';
import { watchAndReport, type WatchOptions } from './watch';

const NOTHING_HEARD =
  'no Node process or page reported a stream. If you expected one, check that the command passes NODE_OPTIONS on, and that a page is built with the Streamscope plugin.';

export function run(
  [command, ...args]: [string, ...string[]],
  options: WatchOptions,
): Promise<Outcome> {
  return watchAndReport(options, async (session) => {
    const env = {
      ...process.env,
      ...(await session.listen()),
      NODE_OPTIONS: withAgent(
        process.env.NODE_OPTIONS,
        join(__dirname, 'streamscope-register.cjs'),
      ),
    };
    const dart = isDart(command) ? await prepareDart(command, args, session.intake) : undefined;
    const outcome = await outcomeOf(start(command, dart?.args ?? args, env), command).finally(
      async () => {
        if (dart && !(await dart.finish()))
          say(
            'the Dart program did not start, so there was nothing to watch. Dart says why above, such as an error in compiling it.',
          );
      },
    );
    await session.drain();
    if (!dart && session.model.programs.size === 0) say(NOTHING_HEARD);
    return outcome;
  });
}
