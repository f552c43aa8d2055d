// Builds everything into `dist`. With --no-types it skips the declarations, which take most of the time.
import { execFileSync } from 'node:child_process';
import { chmodSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { build } from 'esbuild';
import { buildLibrary } from './build-library.mjs';

const node = { bundle: true, platform: 'node', format: 'cjs', target: 'node20', logLevel: 'warning', outdir: 'dist', outExtension: { '.js': '.cjs' } };

/** Each entry that needs the agent loads the one copy, and only when it is needed. */
const sharedAgent = {
  name: 'shared-agent',
  setup: (bundler) => bundler.onResolve({ filter: /^\.{1,2}\/(?:agent\/)?node$/ }, () => ({ path: './streamscope-agent.cjs', external: true })),
};

rmSync('dist', { recursive: true, force: true });
await Promise.all([
  buildLibrary(),
  build({ ...node, entryPoints: { 'streamscope-agent': 'instrumentation/agent/node.ts' } }),
  build({ ...node, entryPoints: { 'streamscope-register': 'instrumentation/agent/register.ts' }, plugins: [sharedAgent] }),
  build({ ...node, entryPoints: { cli: 'src/cli/main.ts' }, banner: { js: '#!/usr/bin/env node' } }),
  build({ ...node, entryPoints: { extension: 'src/editor/extension.ts', engine: 'src/collect/engine-worker.ts' }, external: ['vscode'] }),
  build({ bundle: true, minify: true, target: 'chrome123', logLevel: 'warning', entryPoints: [{ in: 'webview/main.tsx', out: 'inspector' }, { in: 'webview/styles/index.css', out: 'inspector' }], outdir: 'dist' }),
]);
chmodSync('dist/cli.cjs', 0o755);
if (!process.argv.includes('--no-types')) {
  execFileSync(process.execPath, [createRequire(import.meta.url).resolve('typescript/bin/tsc'), '-p', 'scripts/tsconfig.types.json'], { stdio: 'inherit' });
}
