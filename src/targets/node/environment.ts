import { join } from 'node:path';
import { agentOption, withAgent } from '../../../instrumentation/launch/node-options';
import { CATALOGUE_VARIABLE } from '../../../instrumentation/protocol/constants';
import type { Collector, Launch } from '../target';

/** The variables that have each Node process of a launch load the agent, and report to `collector`. */
export function agentVariables({ env }: Launch, collector: Collector): Record<string, string> {
  const option = agentOption(join(__dirname, 'streamscope-register.cjs'));
  return {
    ...collector.variables,
    [CATALOGUE_VARIABLE]: JSON.stringify(collector.catalogue),
    NODE_OPTIONS: withAgent(env.NODE_OPTIONS, option),
  };
}
