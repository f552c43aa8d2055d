import { readFile } from 'node:fs/promises';
import { dirname, extname } from 'node:path';
import type { Loader, PluginBuild } from 'esbuild';
import { agentModule, hasCollector, isUserScript } from './agent-module';
import { AGENT_ID, rewrite } from './rewrite';

/** Shows a page that esbuild bundles in Streamscope. It acts only while Streamscope watches the build. */
export function streamscope(): { name: string; setup(build: unknown): void } {
  return {
    name: 'streamscope',
    setup(build: PluginBuild): void {
      const { platform = 'browser', loader: loaders, bundle } = build.initialOptions;
      if (!hasCollector() || platform !== 'browser' || !bundle) return;
      build.onResolve({ filter: new RegExp(`^${AGENT_ID}$`) }, () => ({
        path: 'agent',
        namespace: 'streamscope',
      }));
      build.onLoad({ filter: /^/, namespace: 'streamscope' }, () => ({ contents: agentModule() }));
      build.onLoad({ filter: /\.[cm]?[jt]sx?$/, namespace: 'file' }, async ({ path }) => {
        const loader =
          loaders?.[extname(path)] ?? (extname(path).replace(/^\.[cm]?/, '') as Loader);
        const rewritten =
          isUserScript(path) && /^[jt]sx?$/.test(loader)
            ? rewrite(path, await readFile(path, 'utf8'), { mayBeCommonJs: true })
            : undefined;
        return (
          rewritten && {
            contents: `${rewritten.code}\n//# sourceMappingURL=${rewritten.map.toUrl()}`,
            loader,
            resolveDir: dirname(path),
          }
        );
      });
    },
  };
}
