// Decides how a command gets the agent. The collector asks for the command that it starts, and the
// agent asks for each child process.
import { resolve } from 'node:path';
import { ADDRESS_VARIABLE } from '../protocol/constants';
import { invocationsOf, isNode, type Command, type Invocation } from './invocations';
import { agentOptionIn, withAgent, withoutAgent } from './node-options';
import { nodeOptionsInEnvFile, readJson } from './script-files';

const MAX_COMMAND_LENGTH = 80;
const SANDBOX_FLAG = /(?:^|\s)--(?:experimental[-_])?(?:permission|policy)(?:[\s=]|$)/;
const CONFIG_FLAG = /^--experimental-(?:default-)?config-file(?:=(.*))?$/;
const ENV_FILE_FLAG = /^--env-file(?:-if-exists)?(?:=(.*))?$/;
const OWN_PRELOAD = /streamscope[/-]register/;

const ATTACH = "Start it with 'streamscope run -- dart …', or use 'streamscope attach'.";
const USE_NODE = 'Run the program on Node to watch it.';
/** Runtimes that NODE_OPTIONS does not reach, each with what to do about it. */
const OTHER_RUNTIMES = new Map([
  ['dart', ATTACH],
  ['flutter', "Use 'streamscope attach' on the VM service URI that it prints."],
  ['bun', USE_NODE],
  ['deno', USE_NODE],
]);

/** Why the agent is left out. Each goes on from "'…' was not watched". */
const SANDBOXED =
  ", because Node's permission model keeps the agent out. Leave out the permission and policy flags to watch it.";
const HIDES_ENV_FILE =
  ', nor was the rest of its script, because the agent would hide the NODE_OPTIONS of its --env-file. Run that command on its own, or give the flags to node itself.';
const HIDES_CONFIG =
  ", because the agent would hide the 'nodeOptions' of Node's configuration file. Give those flags to node itself.";

export interface Plan {
  /** The NODE_OPTIONS to start the command with. */
  readonly nodeOptions: string | undefined;
  /** What will not be watched, and what to do about it. */
  readonly gaps: string[];
}

function notWatched({ text }: Invocation, reason: string): string {
  const shown = text.length > MAX_COMMAND_LENGTH ? `${text.slice(0, MAX_COMMAND_LENGTH)}…` : text;
  return `'${shown}' was not watched${reason}`;
}

/** A program that is given Node and more, as `timeout` or `xargs` is, is taken to start it. */
function nodeArgsOf({ name, args }: Invocation): readonly string[] {
  if (isNode(name)) return args;
  const node = args.findIndex(isNode);
  return node < 0 ? [] : args.slice(node + 1);
}

/** Node's own flags end at the script. A word that follows a flag with no `=` may be its value. */
function nodeFlagsOf(invocation: Invocation): readonly string[] {
  const args = nodeArgsOf(invocation);
  const mayBeValue = (index: number): boolean => /^-[^=]+$/.test(args[index - 1] ?? '');
  const script = args.findIndex(
    (arg, index) => arg === '--' || (!arg.startsWith('-') && !mayBeValue(index)),
  );
  return script < 0 ? args : args.slice(0, script);
}

/** The NODE_OPTIONS of a program's `--env-file`. Of several files, the last that sets them wins. */
function envFileOptionsOf(invocation: Invocation, cwd: string): string | undefined {
  const flags = nodeFlagsOf(invocation);
  const found = flags.map((flag, index) => {
    const match = ENV_FILE_FLAG.exec(flag);
    const file = match && (match[1] ?? flags[index + 1]);
    return file ? nodeOptionsInEnvFile(resolve(cwd, file)) : undefined;
  });
  return found.findLast(Boolean);
}

function isSandboxed(invocation: Invocation, nodeOptions: string | undefined): boolean {
  const flags = [nodeOptions ?? '', ...nodeFlagsOf(invocation)];
  return flags.some((flag) => SANDBOX_FLAG.test(flag));
}

/** Node's configuration file, if the program has one. Its path may be left out. */
function configOf(invocation: Invocation, cwd: string): Record<string, unknown> {
  const flags = nodeFlagsOf(invocation);
  const index = flags.findIndex((flag) => CONFIG_FLAG.test(flag));
  if (index < 0) return {};
  const given = CONFIG_FLAG.exec(flags[index] ?? '')?.[1] ?? flags[index + 1];
  return readJson(resolve(cwd, given?.endsWith('.json') ? given : 'node.config.json'));
}

function gapOf(invocation: Invocation, { env }: Command): string | undefined {
  const advice = OTHER_RUNTIMES.get(invocation.name);
  if (advice) return notWatched(invocation, `, because it is not a Node program. ${advice}`);

  // Whoever sets NODE_OPTIONS for one command expects it to start Node, whatever its name.
  if (!isNode(invocation.name) && invocation.replaced !== 'here') return undefined;
  if (!env[ADDRESS_VARIABLE]) {
    return notWatched(
      invocation,
      ', because it was given an environment of its own. Pass NODE_OPTIONS and the STREAMSCOPE_ variables on to it.',
    );
  }
  const inheritsAgent = agentOptionIn(env.NODE_OPTIONS) && !invocation.replaced;
  if (inheritsAgent || nodeFlagsOf(invocation).some((flag) => OWN_PRELOAD.test(flag)))
    return undefined;
  return notWatched(
    invocation,
    ', because its NODE_OPTIONS was replaced. Add to the variable, as in NODE_OPTIONS="$NODE_OPTIONS --flag", or give the flags to node itself.',
  );
}

/** The agent is left out, because the command would not run as it does unwatched. */
function withoutWatching({ env }: Command, invocation: Invocation, reason: string): Plan {
  return {
    nodeOptions: withoutAgent(env.NODE_OPTIONS) || undefined,
    gaps: [notWatched(invocation, reason)],
  };
}

/** `command` has the environment that it is about to get, with the agent if that is passed on. */
export function planFor(command: Command, { isDebugged = false } = {}): Plan {
  const invocations = invocationsOf(command);
  const gaps = invocations.flatMap((invocation) => gapOf(invocation, command) ?? []);
  let nodeOptions = command.env.NODE_OPTIONS;
  const agent = agentOptionIn(nodeOptions);
  if (!agent) return { nodeOptions, gaps };

  // A debugger sets NODE_OPTIONS too, for a preload of its own.
  const hasOwnOptions = isDebugged || withoutAgent(nodeOptions) !== '';
  for (const invocation of invocations.filter(({ replaced }) => !replaced)) {
    // Node ignores an env file's NODE_OPTIONS once the variable is set, and it is we who set it.
    const fromFile = hasOwnOptions ? undefined : envFileOptionsOf(invocation, command.cwd);
    if (fromFile && invocations.length > 1) {
      return withoutWatching(command, invocation, HIDES_ENV_FILE);
    }
    if (fromFile) nodeOptions = withAgent(fromFile, agent);
    const config = configOf(invocation, command.cwd);
    if (config.permission || isSandboxed(invocation, nodeOptions)) {
      return withoutWatching(command, invocation, SANDBOXED);
    }
    if (config.nodeOptions && !hasOwnOptions) {
      return withoutWatching(command, invocation, HIDES_CONFIG);
    }
  }
  return { nodeOptions, gaps };
}
