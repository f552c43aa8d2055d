import { agentModule, hasCollector, isUserScript } from './agent-module';
import { AGENT_ID, rewrite } from './rewrite';

/** The part of Vite's `Plugin` that is used, so that these types need no Vite. */
export interface VitePlugin {
  name: string;
  enforce: 'pre';
  apply(config: unknown, environment: { command: string }): boolean;
  resolveId(id: string): string | undefined;
  load(id: string): string | undefined;
  transform(
    code: string,
    id: string,
    options?: { ssr?: boolean },
  ): { code: string; map: string } | undefined;
}

/** Shows the pages of Vite's development server in Streamscope. A production build is never touched. */
export function streamscope(): VitePlugin {
  return {
    name: 'streamscope',
    enforce: 'pre',
    // Vitest runs its files through this server too, in Node, where the usual agent watches.
    apply: (_config, { command }) => command === 'serve' && hasCollector() && !process.env.VITEST,
    resolveId: (id) => (id === AGENT_ID ? `\0${AGENT_ID}` : undefined),
    load: (id) => (id === `\0${AGENT_ID}` ? agentModule() : undefined),
    transform(code, id, options) {
      const [file = id, query = ''] = id.split('?');
      const isText = /\b(?:raw|url)\b/.test(query);
      // A classic worker cannot import the agent.
      const isClassicWorker = /\btype=(?:classic|ignore)\b/.test(query);
      if (options?.ssr || !isUserScript(file) || isText || isClassicWorker) return undefined;
      const rewritten = rewrite(file, code);
      return rewritten && { code: rewritten.code, map: rewritten.map.toString() };
    },
  };
}
