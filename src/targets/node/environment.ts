/** Adds the agent to what a program's `NODE_OPTIONS` already holds. It goes first, to load before what it watches. */
export function withAgent(nodeOptions: string | null | undefined, registerFile: string): string {
  const option = `--require "${registerFile.replace(/["\\]/g, '\\$&')}"`;
  return nodeOptions?.includes(option) ? nodeOptions : `${option} ${nodeOptions ?? ''}`.trimEnd();
}
