// Builds everything into `dist`. With --no-types it skips the declarations, which take most of the time.
import { execFileSync } from 'node:child_process';
import { chmodSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { build } from 'esbuild';
import { buildLibrary } from './build-library.mjs';
import { writeNotices } from './notices.mjs';

const node = {
  bundle: true,
  metafile: true,
  platform: 'node',
  format: 'cjs',
  target: 'node20',
  logLevel: 'warning',
  outdir: 'dist',
  outExtension: { '.js': '.cjs' },
  loader: { '.dart': 'text' },
  // Its CommonJS build loads its parts in a way that a bundler cannot follow.
  alias: { 'jsonc-parser': 'jsonc-parser/lib/esm/main.js' },
};

/** Each entry that needs the agent loads the one copy, and only when it is needed. */
const sharedAgent = {
  name: 'shared-agent',
  setup: (bundler) =>
    bundler.onResolve({ filter: /^(?:\.|.*\/agent\/node)\/start$/ }, () => ({
      path: './streamscope-agent.cjs',
      external: true,
    })),
};

/** Marble tests must make the same streams as the code that they test. */
const sharedLibrary = {
  name: 'shared-library',
  setup: (bundler) =>
    bundler.onResolve({ filter: /\/library\/(?:streams|rx)$/ }, ({ path }) => ({
      path: path.endsWith('rx') ? './rx.cjs' : './core.cjs',
      external: true,
    })),
};

/** The parser is large, so there is one copy, which only those who need it load. */
const sharedParser = {
  name: 'shared-parser',
  setup: (bundler) =>
    bundler.onResolve({ filter: /^typescript$/ }, () => ({
      path: './typescript.cjs',
      external: true,
    })),
};

rmSync('dist', { recursive: true, force: true });
const built = await Promise.all([
  buildLibrary(),
  build({ ...node, entryPoints: { 'streamscope-agent': 'instrumentation/agent/node/start.ts' } }),
  build({
    ...node,
    entryPoints: { 'streamscope-rewriter': 'instrumentation/rewriter/rewrite.ts' },
  }),
  build({
    ...node,
    entryPoints: { 'streamscope-register': 'instrumentation/agent/node/register.ts' },
    plugins: [sharedAgent],
  }),
  build({
    bundle: true,
    target: 'es2022',
    logLevel: 'warning',
    entryPoints: {
      'streamscope-page': 'instrumentation/agent/page/start.ts',
      'streamscope-injected': 'instrumentation/agent/page/injected.ts',
    },
    globalName: 'agent',
    outdir: 'dist',
  }),
  build({
    ...node,
    entryPoints: {
      'streamscope-testing': 'src/testing/index.ts',
      'streamscope-test-watch': 'src/testing/watch/index.ts',
    },
    plugins: [sharedAgent, sharedLibrary],
  }),
  build({
    ...node,
    entryPoints: {
      vite: 'src/bundlers/vite.ts',
      esbuild: 'src/bundlers/esbuild.ts',
      karma: 'src/browser-tests/karma.ts',
      playwright: 'src/browser-tests/playwright.ts',
      'heap-worker': 'src/retained/heap-worker.ts',
      'lint-worker': 'src/project/lint-worker.ts',
    },
    plugins: [sharedParser],
  }),
  build({
    ...node,
    entryPoints: { eslint: 'src/project/eslint.ts' },
    // Node finds the named exports of a CommonJS file in its text, and this is the form that it reads.
    footer: { js: '0 && (module.exports = { meta, rules, configs, configFor });' },
    plugins: [sharedParser],
  }),
  build({
    ...node,
    entryPoints: { typescript: 'typescript' },
    minify: true,
    external: ['source-map-support'],
  }),
  build({
    ...node,
    entryPoints: { cli: 'src/cli/main.ts' },
    banner: { js: '#!/usr/bin/env node' },
    plugins: [sharedParser],
  }),
  build({
    ...node,
    entryPoints: {
      extension: 'src/editor/extension.ts',
      engine: 'src/editor/engine-worker.ts',
    },
    external: ['vscode'],
  }),
  build({
    bundle: true,
    metafile: true,
    minify: true,
    target: 'chrome123',
    logLevel: 'warning',
    entryPoints: [
      { in: 'webview/main.tsx', out: 'inspector' },
      { in: 'webview/styles/index.css', out: 'inspector' },
    ],
    outdir: 'dist',
  }),
]);
chmodSync('dist/cli.cjs', 0o755);
writeNotices(built.flatMap((each) => Object.keys(each?.metafile?.inputs ?? {})));
if (!process.argv.includes('--no-types')) {
  execFileSync(
    process.execPath,
    [
      createRequire(import.meta.url).resolve('typescript/bin/tsc'),
      '-p',
      'scripts/tsconfig.types.json',
    ],
    { stdio: 'inherit' },
  );
}
