// The command, the editor and the session reach every runtime through these functions.
import type { ProgramInfo } from '../../instrumentation/protocol/telemetry';
import { UserError } from '../errors/user-error';
import type { SourceResolver } from '../transport/intake';
import { dartTarget } from './dart/target';
import { nodeTarget } from './node/target';
import { pageTarget } from './page/target';
import type {
  Attachment,
  AttachOptions,
  Collector,
  Launch,
  PreparedLaunch,
  Settings,
  Surroundings,
  Target,
} from './target';

/** The first that takes a file or a command gets it. Node is last, since any command may start Node. */
const BY_RUNTIME: Record<ProgramInfo['runtime'], Target> = {
  dart: dartTarget,
  browser: pageTarget,
  node: nodeTarget,
};
const TARGETS = Object.values(BY_RUNTIME);

export const SETTING_NAMES = TARGETS.flatMap(({ settingNames = [] }) => settingNames);

export function resolverFor(program: ProgramInfo): SourceResolver {
  return BY_RUNTIME[program.runtime].createResolver(program);
}

export function commandFor(file: string, settings: Settings, surroundings: Surroundings): string[] {
  for (const target of TARGETS) {
    const command = target.commandFor?.(file, settings, surroundings);
    if (command) return command;
  }
  throw new UserError(
    'Streamscope can run a JavaScript, TypeScript or Dart file. Open one, and try again.',
  );
}

export async function prepareLaunch(launch: Launch, collector: Collector): Promise<PreparedLaunch> {
  for (const target of TARGETS) {
    const prepared = await target.prepare?.(launch, collector);
    if (prepared) return prepared;
  }
  throw new UserError(`Streamscope cannot watch '${launch.command}'.`);
}

export function attachTo(
  address: string,
  collector: Collector,
  options: AttachOptions,
): Promise<Attachment> {
  for (const target of TARGETS) {
    if (target.attach) return target.attach(address, collector, options);
  }
  throw new UserError(`Streamscope cannot attach to '${address}'.`);
}
