import { existsSync, readFileSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import spawn from 'cross-spawn';
import { isNode } from '../../../instrumentation/launch/invocations';
import { planFor } from '../../../instrumentation/launch/plan';
import { OLDEST_NODE } from '../../../instrumentation/launch/started-file';
import { STARTED_FILE_VARIABLE } from '../../../instrumentation/protocol/constants';
import { isDependencyFile } from '../../../instrumentation/protocol/files';
import { UserError } from '../../errors/user-error';
import { makeTemporaryFolder } from '../../files/temporary';
import { SCRIPT } from '../../resolve/languages';
import { SiteResolver } from '../../resolve/site-resolver';
import type { Collector, Launch, PreparedLaunch, Settings, Surroundings, Target } from '../target';
import { agentVariables } from './environment';

const NOTHING_WATCHED =
  'No Node process loaded the agent, so nothing was watched. Check that the command starts Node on this machine, and passes NODE_OPTIONS on.';

const ONLY_DEPENDENCIES =
  'The main file is under node_modules, so it counts as a dependency, and no subscription of your own code was seen. If the file is yours, copy it out of there.';

/** Node 22 and 24 need the flag for an enum. Node 26 has dropped it, and only strips types. */
const TRANSFORM_FLAG = '--experimental-transform-types';
const ASK_SUPPORT =
  `process.allowedNodeEnvironmentFlags.has('${TRANSFORM_FLAG}') ? 'flag' : ` +
  `process.features.typescript || 'none'`;
const ASK_TIMEOUT_MS = 10_000;

/** The flags with which the user's own Node runs TypeScript. */
function builtInTypeScript({ cwd, env }: Surroundings): string[] {
  const { stdout } = spawn.sync('node', ['-p', ASK_SUPPORT], {
    cwd,
    env: { ...env, NODE_OPTIONS: '' },
    encoding: 'utf8',
    timeout: ASK_TIMEOUT_MS,
  });
  const support = stdout?.trim();
  if (support === 'none') {
    throw new UserError(
      'This Node cannot run TypeScript. Add tsx to the project, or use Node 22.18 or later.',
    );
  }
  return support === 'flag' ? [TRANSFORM_FLAG] : [];
}

/** With tsx if the project has it. Otherwise Node's own support for TypeScript has to do. */
function typeScriptLoader(file: string, surroundings: Surroundings): string[] {
  try {
    return ['--import', pathToFileURL(createRequire(file).resolve('tsx')).href];
  } catch {
    return builtInTypeScript(surroundings);
  }
}

function commandFor(
  file: string,
  _settings: Settings,
  surroundings: Surroundings,
): string[] | undefined {
  if (/\.[cm]?js$/.test(file)) return ['node', file];
  if (!/\.(?:[cm]?ts|[jt]sx)$/.test(file)) return undefined;
  return ['node', ...typeScriptLoader(file, surroundings), file];
}

function startsDependency({ command, args: [script], cwd }: Launch): boolean {
  return isNode(command) && script !== undefined && isDependencyFile(resolve(cwd, script));
}

async function prepare(launch: Launch, collector: Collector): Promise<PreparedLaunch> {
  const { command, args, cwd, isDebugged = false } = launch;
  const variables = agentVariables(launch, collector);
  const plan = planFor(
    { words: [command, ...args], cwd, env: { ...launch.env, ...variables } },
    { isDebugged },
  );
  for (const gap of plan.gaps) collector.addGap(gap);

  const folder = makeTemporaryFolder();
  const startedFile = join(folder, 'started');
  const env: Record<string, string> = { ...variables, [STARTED_FILE_VARIABLE]: startedFile };
  // Even an empty NODE_OPTIONS would hide that of an env file.
  if (plan.nodeOptions === undefined) delete env.NODE_OPTIONS;
  else env.NODE_OPTIONS = plan.nodeOptions;

  const programsBefore = collector.intake.programCount;
  async function finish(): Promise<string | undefined> {
    const marks = existsSync(startedFile) ? readFileSync(startedFile, 'utf8') : undefined;
    rmSync(folder, { recursive: true, force: true });
    const [oldVersion] = marks?.split('\n') ?? [];
    if (oldVersion) {
      return `A process on Node ${oldVersion} was not watched. Use Node ${OLDEST_NODE} or later.`;
    }
    if (collector.intake.programCount > programsBefore || plan.gaps.length > 0) return undefined;
    if (marks === undefined) return NOTHING_WATCHED;
    return startsDependency(launch) ? ONLY_DEPENDENCIES : undefined;
  }
  return { args, env, finish };
}

export const nodeTarget: Target = {
  createResolver: ({ entry }) => new SiteResolver(SCRIPT, entry),
  commandFor,
  prepare,
};
