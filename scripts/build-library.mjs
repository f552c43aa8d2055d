// Builds the stream library twice: one CommonJS file that Node uses for both `require` and
// `import`, so that they share an instance, and ES modules that bundlers can shake.
import { readFileSync, readdirSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { resolve } from 'node:path';
import { build } from 'esbuild';

const FOLDERS = { core: 'streams', rx: 'rx', state: 'state' };
const ENTRIES = Object.entries(FOLDERS).map(([name, folder]) => [
  name,
  `./instrumentation/library/${folder}/index.ts`,
]);
const SHARED = { bundle: true, target: 'es2022', platform: 'neutral', logLevel: 'warning' };
// The probe knows our own stack frames by the `streamscope-` at the start of each file's name.
const COMMONJS_FILE = 'dist/streamscope-library.cjs';

function buildCommonJs() {
  const contents = ENTRIES.map(([name, file]) => `export * as ${name} from '${file}';`).join('\n');
  return build({
    ...SHARED,
    stdin: { contents, resolveDir: '.' },
    format: 'cjs',
    banner: { js: "'use strict';" },
    outfile: COMMONJS_FILE,
  });
}

function buildModules() {
  return build({
    ...SHARED,
    entryPoints: Object.fromEntries(ENTRIES),
    format: 'esm',
    splitting: true,
    entryNames: 'streamscope-[name]',
    chunkNames: 'streamscope-[hash]',
    outExtension: { '.js': '.mjs' },
    outdir: 'dist/esm',
  });
}

/**
 * esbuild renames a class that mentions itself, such as `Stream` to `_Stream`, which would show in
 * stacks and logs. Its own remedy, `keepNames`, slows every closure.
 */
function restoreClassNames(file) {
  const code = readFileSync(file, 'utf8');
  const renamed = new Set([...code.matchAll(/var (\w+) = class _\1\b/g)].map(([, name]) => name));
  const restored = code.replace(/\b_(\w+)/g, (found, name) => (renamed.has(name) ? name : found));
  writeFileSync(file, restored);
}

/** Node finds the named exports of a CommonJS file by reading it, so each must be spelled out. */
function writeEntry(entry, names) {
  const lines = [
    "'use strict';",
    `const { ${entry} } = require('./streamscope-library.cjs');`,
    ...names.map((name) => `exports.${name} = ${entry}.${name};`),
  ];
  writeFileSync(`dist/${entry}.cjs`, `${lines.join('\n')}\n`);
}

export async function buildLibrary() {
  await Promise.all([buildCommonJs(), buildModules()]);
  restoreClassNames(COMMONJS_FILE);
  for (const name of readdirSync('dist/esm')) restoreClassNames(`dist/esm/${name}`);

  const library = createRequire(import.meta.url)(resolve(COMMONJS_FILE));
  for (const [entry] of ENTRIES) writeEntry(entry, Object.keys(library[entry]));
}
