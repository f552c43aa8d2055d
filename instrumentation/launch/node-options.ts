// The agent's place in NODE_OPTIONS.

/** Our preload, from any installation, and however a tool has spelt it again. */
const AGENT_OPTION =
  /--require[= ](?:"(?:[^"\\]|\\.)*streamscope-register\.cjs"|[^\s"]*streamscope-register\.cjs)\s*/g;
const PRELOAD = /(?:^|\s)--require[= ]/;

/**
 * Next 15 rebuilds NODE_OPTIONS with one value for each flag. It joins two `--require FILE` into one
 * path that does not exist, but a leading `--require=FILE` just gives way to the next one.
 */
export function agentOption(registerFile: string): string {
  return `--require="${registerFile.replace(/["\\]/g, '\\$&')}"`;
}

export function agentOptionIn(nodeOptions = ''): string | undefined {
  return nodeOptions.match(AGENT_OPTION)?.[0].trim();
}

/** What the user's own NODE_OPTIONS are. */
export function withoutAgent(nodeOptions = ''): string {
  return nodeOptions.replace(AGENT_OPTION, '').trim();
}

/** The agent goes first, so that it loads before what it watches. */
export function withAgent(nodeOptions: string | undefined, option: string): string {
  return `${option} ${withoutAgent(nodeOptions)}`.trimEnd();
}

export function hasPreload(nodeOptions = ''): boolean {
  return PRELOAD.test(nodeOptions);
}
