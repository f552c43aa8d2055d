// Holds each folder to the arrows in docs/architecture.md.
import { dirname, join, relative, sep } from 'node:path';

const ROOT = join(import.meta.dirname, '..');
const NODE = /^node:/;
const ANY_BUT_VSCODE = /^(?!vscode$)/;

const CATALOGUE = 'instrumentation/catalogue';
const PROTOCOL = 'instrumentation/protocol';
const REWRITER = 'instrumentation/rewriter';
const LAUNCH = 'instrumentation/launch';
const LIBRARY = 'instrumentation/library';
const AGENT = 'instrumentation/agent';
const HOOK = `${LIBRARY}/hook`;
const SHARED = [CATALOGUE, PROTOCOL, 'src/groups', 'src/requests', 'src/errors', 'src/source'];
const CORE = [...SHARED, 'src/model', 'src/findings', 'src/view', 'src/report'];
const COLLECTOR = [...CORE, 'src/files', 'src/resolve', 'src/transport'];
const RUNS = [...COLLECTOR, 'src/targets', 'src/session', 'src/recording'];
const PROBE = [CATALOGUE, PROTOCOL, HOOK, `${AGENT}/probe`];

/**
 * What each folder may import: our own `folders` or modules, and `packages`. A folder may name
 * only those above it, so no two can import each other.
 */
const LAYERS = {
  [CATALOGUE]: { folders: [] },
  [PROTOCOL]: { folders: [CATALOGUE], packages: /^valibot$/ },
  [REWRITER]: { folders: [CATALOGUE, PROTOCOL], packages: /^@babel\// },
  [LAUNCH]: { folders: [PROTOCOL], packages: NODE },
  [HOOK]: { folders: [] },
  [`${LIBRARY}/streams`]: { folders: [HOOK] },
  [`${LIBRARY}/rx`]: { folders: [HOOK, `${LIBRARY}/streams`] },
  [`${LIBRARY}/state`]: { folders: [HOOK, `${LIBRARY}/streams`, `${LIBRARY}/rx`] },
  [`${AGENT}/dart`]: { folders: [] },
  [`${AGENT}/probe`]: { folders: [CATALOGUE, PROTOCOL, HOOK] },
  [`${AGENT}/adapters`]: { folders: PROBE, packages: NODE },
  [`${AGENT}/node`]: { folders: [...PROBE, `${AGENT}/adapters`, REWRITER, LAUNCH], packages: NODE },
  [`${AGENT}/page`]: { folders: [...PROBE, `${AGENT}/adapters`, `${REWRITER}/marks`] },
  'src/groups': { folders: [] },
  'src/requests': { folders: [] },
  'src/errors': { folders: [] },
  'src/source': { folders: [] },
  'src/threads': { folders: SHARED, packages: NODE },
  'src/files': { folders: SHARED, packages: ANY_BUT_VSCODE },
  'src/model': { folders: SHARED, packages: /^valibot$/ },
  'src/findings': { folders: [...SHARED, 'src/model'] },
  'src/view': { folders: [...SHARED, 'src/model', 'src/findings'], packages: /^valibot$/ },
  'src/report': { folders: [...SHARED, 'src/model', 'src/findings'], packages: NODE },
  'src/lint': { folders: CORE, packages: /^typescript$/ },
  'src/project': {
    folders: [...CORE, 'src/files', 'src/threads', 'src/lint'],
    packages: ANY_BUT_VSCODE,
  },
  'src/resolve': {
    folders: [...CORE, 'src/files', 'src/lint/tree', 'src/lint/dart'],
    packages: ANY_BUT_VSCODE,
  },
  'src/transport': { folders: [...CORE, 'src/files', 'src/resolve'], packages: ANY_BUT_VSCODE },
  'src/targets': {
    folders: [
      ...COLLECTOR,
      'src/project',
      'src/lint/dart/scanner',
      LAUNCH,
      REWRITER,
      HOOK,
      `${AGENT}/dart`,
    ],
    packages: ANY_BUT_VSCODE,
  },
  'src/session': { folders: [...COLLECTOR, 'src/targets'], packages: ANY_BUT_VSCODE },
  'src/recording': { folders: [...COLLECTOR, 'src/session'], packages: ANY_BUT_VSCODE },
  'src/bundlers': {
    folders: [CATALOGUE, PROTOCOL, REWRITER, `${AGENT}/page`],
    packages: ANY_BUT_VSCODE,
  },
  'src/testing': { folders: [...COLLECTOR, 'src/project', AGENT, LIBRARY], packages: NODE },
  'src/browser-tests': { folders: RUNS, packages: NODE },
  'src/retained': { folders: [...RUNS, 'src/threads'], packages: NODE },
  'src/cli': {
    folders: [...RUNS, 'src/retained', 'src/lint', 'src/project'],
    packages: ANY_BUT_VSCODE,
  },
  'src/editor': {
    folders: [...RUNS, 'src/threads', 'src/retained', 'src/lint', 'src/project'],
    packages: /./,
  },
  webview: {
    folders: [
      'src/groups',
      'src/requests',
      'src/findings/gap',
      'src/findings/measurable',
      'src/findings/units',
      'src/source/location',
      'src/view/labels',
      'src/view/marble-diagram',
      'src/view/mermaid',
      'src/report/markdown',
      `${PROTOCOL}/commands`,
    ],
    packages: /^(?:preact|@dagrejs\/)/,
    mayImportAnyType: true,
  },
};

const pathOf = (file) => relative(ROOT, file).split(sep).join('/');
const isWithin = (path, folder) => `${path.replace(/\.tsx?$/, '')}/`.startsWith(`${folder}/`);

const names = Object.keys(LAYERS);
for (const [index, name] of names.entries()) {
  const below = names.slice(index + 1);
  const wrong = LAYERS[name].folders.find((folder) => below.includes(folder));
  if (wrong) throw new Error(`${name} may not import ${wrong}, which is listed below it.`);
}

function isAllowed(name, file, specifier) {
  const { folders, packages } = LAYERS[name];
  if (!specifier.startsWith('.')) return packages?.test(specifier) ?? false;
  const path = pathOf(join(dirname(file), specifier));
  return [name, 'package.json', ...folders].some((folder) => isWithin(path, folder));
}

const imports = {
  meta: { type: 'problem', schema: [] },
  create(context) {
    const name = names.find((each) => isWithin(pathOf(context.filename), each));
    if (!name) {
      const message = 'Give this folder its place in scripts/layers.mjs.';
      return { Program: (node) => context.report({ node, message }) };
    }
    function check({ source, importKind }) {
      if (!source || (importKind === 'type' && LAYERS[name].mayImportAnyType)) return;
      if (isAllowed(name, context.filename, source.value)) return;
      context.report({ node: source, message: `${name} may not import this.` });
    }
    return { 'ImportDeclaration, ExportNamedDeclaration, ExportAllDeclaration': check };
  },
};

export const layers = {
  files: ['src', 'instrumentation', 'webview'].map((folder) => `${folder}/**/*.{ts,tsx}`),
  ignores: ['**/*.d.ts'],
  plugins: { layers: { rules: { imports } } },
  rules: { 'layers/imports': 'error' },
};
