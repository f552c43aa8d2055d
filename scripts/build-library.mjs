// Builds the stream library twice: one CommonJS file that Node uses for both `require` and `import`, so that
// they share an instance, and ES modules that bundlers can shake.
import { readFileSync, readdirSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { resolve } from 'node:path';
import { build } from 'esbuild';

export const LIBRARY_ENTRIES = { core: 'streams', rx: 'rx', state: 'state' };

/** esbuild renames a class that mentions itself to `_Stream`, which would show in stacks and logs. Its `keepNames` slows every closure. */
function restoreClassNames(file) {
  const code = readFileSync(file, 'utf8');
  const renamed = new Set([...code.matchAll(/var (\w+) = class _\1\b/g)].map(([, name]) => name));
  writeFileSync(
    file,
    code.replace(/\b_(\w+)/g, (found, name) => (renamed.has(name) ? name : found)),
  );
}

export async function buildLibrary() {
  const entries = Object.entries(LIBRARY_ENTRIES).map(([name, folder]) => [
    name,
    `./instrumentation/library/${folder}/index.ts`,
  ]);
  const shared = { bundle: true, target: 'es2022', platform: 'neutral', logLevel: 'warning' };
  // The probe knows our own stack frames by the `streamscope-` at the start of these file names.
  await Promise.all([
    build({
      ...shared,
      stdin: {
        contents: entries.map(([name, file]) => `export * as ${name} from '${file}';`).join('\n'),
        resolveDir: '.',
      },
      format: 'cjs',
      banner: { js: "'use strict';" },
      outfile: 'dist/streamscope-library.cjs',
    }),
    build({
      ...shared,
      entryPoints: Object.fromEntries(entries),
      format: 'esm',
      splitting: true,
      entryNames: 'streamscope-[name]',
      chunkNames: 'streamscope-[hash]',
      outExtension: { '.js': '.mjs' },
      outdir: 'dist/esm',
    }),
  ]);

  for (const file of [
    'dist/streamscope-library.cjs',
    ...readdirSync('dist/esm').map((name) => `dist/esm/${name}`),
  ])
    restoreClassNames(file);

  // Node finds the named exports of a CommonJS file by reading it, so each must be spelled out.
  const library = createRequire(import.meta.url)(resolve('dist/streamscope-library.cjs'));
  for (const [entry] of entries) {
    const names = Object.keys(library[entry]).map((name) => `exports.${name} = ${entry}.${name};`);
    writeFileSync(
      `dist/${entry}.cjs`,
      [
        "'use strict';",
        `const { ${entry} } = require('./streamscope-library.cjs');`,
        ...names,
        '',
      ].join('\n'),
    );
  }
}
