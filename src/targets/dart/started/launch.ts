// A program that we start is compiled with the agent inside it, and is never stopped.
import { forDartAgent } from '../../../../instrumentation/catalogue';
import { UserError } from '../../../errors/user-error';
import type { Collector, Launch, PreparedLaunch } from '../../target';
import { launchToJoin } from '../joined/launch';
import { DoesNotCompile } from './build';
import { BuildCache } from './cache';
import { parseCommand } from './command';
import { Inbox } from './inbox';
import { NeedsVmService, type Plan, type Setting } from './plan';
import { planRun } from './run';
import { Compiler, versionOf } from './sdk';
import { planTests } from './tests';

const NOT_STARTED =
  'The Dart program did not start, so there was nothing to watch. Dart says why in its output, such as an error in compiling it.';

const NOT_COMPILED = `${NOT_STARTED} If it did run, its packages had first to be fetched: run it again.`;

export async function prepareDart(launch: Launch, collector: Collector): Promise<PreparedLaunch> {
  const command = parseCommand(launch.args);
  const catalogue = forDartAgent(collector.catalogue);
  const setting: Setting = {
    launch,
    command,
    catalogue,
    cache: new BuildCache(launch.env),
    inputs: [await versionOf(launch.command), catalogue, launch.env.PUB_CACHE],
    compiler: (scratch) => Compiler.of(launch.command, launch.env.PATH ?? '', scratch),
  };
  const unwatched = (gap: string): PreparedLaunch => ({
    args: launch.args,
    env: {},
    finish: async () => gap,
  });
  try {
    // The compiler's overlay cannot hold a path with a drive letter.
    if (process.platform === 'win32') throw new NeedsVmService('it runs on Windows');
    const plan = await (command.kind === 'test' ? planTests(setting) : planRun(setting));
    return watch(plan, setting, collector);
  } catch (error) {
    if (error instanceof DoesNotCompile) return unwatched(NOT_COMPILED);
    if (error instanceof NeedsVmService && command.kind === 'run') {
      return launchToJoin(command.lead, launch.args, collector, error.message);
    }
    if (error instanceof NeedsVmService)
      return unwatched(`The Dart tests ran unwatched: ${error.message}.`);
    const isExpected = error instanceof UserError || (error as NodeJS.ErrnoException).syscall;
    if (!isExpected) throw error;
    return unwatched(`The Dart program ran unwatched. ${(error as Error).message}`);
  }
}

function watch(plan: Plan, { catalogue }: Setting, collector: Collector): PreparedLaunch {
  for (const gap of plan.gaps) collector.addGap(gap);
  for (const { id, hasAdapter, release } of catalogue.apis) {
    if (hasAdapter || release.some(({ by }) => by === 'same-handler')) continue;
    collector.addGap(
      `'${id}' is not watched in a Dart run, which can see only an API that is released by its handler. Lint still checks it.`,
    );
  }
  const inbox = new Inbox(collector.intake, catalogue, plan.packages, plan.name);
  return {
    args: plan.args,
    env: { ...plan.env, STREAMSCOPE_DART: inbox.folder },
    async finish(): Promise<string | undefined> {
      inbox.close();
      return inbox.hasHeard ? undefined : NOT_STARTED;
    },
  };
}
