import js from '@eslint/js';
import globals from 'globals';
import typescript from 'typescript-eslint';

const OUR_FOLDERS = [
  'protocol',
  'probe',
  'streams',
  'rx',
  'state',
  'adapters',
  'agent',
  'testing',
  'bundlers',
  'source',
  'model',
  'findings',
  'view',
  'report',
  'collect',
  'dart',
  'lint',
  'project',
  'editor',
  'cli',
];

/** Holds a folder to the arrows in docs/architecture.md: `may` names folders or single modules, and `packages` is a pattern. */
function layer(folder, may, { packages = '$^', types = false } = {}) {
  const others = OUR_FOLDERS.filter((name) => name !== folder.split('/').at(-1));
  const allowed =
    may.map((name) => (name.includes('/') ? `${name}$` : `${name}/`)).join('|') || '$^';
  const patterns = [
    {
      regex: `^(?:\\.\\./)+(?:instrumentation/|src/)?(?!${allowed})(?:${others.join('|')})/`,
      allowTypeImports: types,
      message: `${folder} may import only: ${may.join(', ') || 'nothing'}.`,
    },
    { regex: `^(?!\\.|${packages})`, message: `${folder} may not depend on this package.` },
  ];
  return {
    files: [`${folder}/**`],
    rules: { '@typescript-eslint/no-restricted-imports': ['error', { patterns }] },
  };
}

const ANY_BUT_VSCODE = '(?!vscode$)';
const CORE = ['protocol', 'source', 'model', 'findings', 'view', 'report'];

export default typescript.config(
  { ignores: ['dist', '.test-output', '.vscode-test'] },
  js.configs.recommended,
  typescript.configs.recommended,
  {
    languageOptions: { globals: globals.node },
    rules: {
      // The agent loads Node's modules only when it needs them, to keep start-up short.
      '@typescript-eslint/no-require-imports': 'off',
      '@typescript-eslint/no-unused-vars': [
        'error',
        { argsIgnorePattern: '^_', varsIgnorePattern: '^_', ignoreRestSiblings: true },
      ],
      eqeqeq: ['error', 'always', { null: 'ignore' }],
    },
  },
  {
    files: ['src/**', 'instrumentation/**', 'webview/**'].map((folder) => `${folder}/*.{ts,tsx}`),
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/explicit-module-boundary-types': 'error',
    },
  },
  {
    files: ['test/**', 'scripts/**', 'bench/**'],
    languageOptions: { globals: { ...globals.mocha, ...globals.browser } },
  },
  ...[
    layer('instrumentation/protocol', [], { packages: 'valibot$' }),
    layer('instrumentation/probe', ['protocol'], { packages: 'node:' }),
    layer('instrumentation/streams', ['probe/hook']),
    layer('instrumentation/rx', ['probe/hook', 'streams']),
    layer('instrumentation/state', ['probe/hook', 'streams', 'rx']),
    layer('instrumentation/adapters', ['protocol', 'probe'], { packages: 'node:' }),
    layer('instrumentation/agent', ['protocol', 'probe', 'adapters'], { packages: 'node:' }),
    layer('src/source', []),
    layer('src/model', ['protocol', 'source'], { packages: 'valibot$' }),
    layer('src/findings', ['protocol', 'source', 'model']),
    layer('src/view', ['protocol', 'source', 'model', 'findings'], { packages: 'valibot$' }),
    layer('src/report', CORE, { packages: 'node:' }),
    layer('src/collect', [...CORE, 'dart'], { packages: ANY_BUT_VSCODE }),
    layer('src/dart', [...CORE, 'collect'], { packages: ANY_BUT_VSCODE, types: true }),
    layer('src/lint', CORE, { packages: 'typescript$' }),
    layer('src/project', [...CORE, 'collect', 'lint'], { packages: ANY_BUT_VSCODE }),
    layer('src/cli', [...CORE, 'collect', 'dart', 'lint', 'project'], { packages: ANY_BUT_VSCODE }),
    layer('src/testing', [...CORE, 'collect', 'probe', 'agent', 'streams', 'rx'], {
      packages: 'node:',
    }),
    layer('src/bundlers', ['protocol'], { packages: ANY_BUT_VSCODE, types: true }),
    layer(
      'webview',
      ['findings/units', 'source/location', 'view/labels', 'protocol/commands', 'report/markdown'],
      { packages: 'preact|@dagrejs/', types: true },
    ),
  ].map((config) => ({ ...config, files: config.files.map((folder) => `${folder}/*.{ts,tsx}`) })),
);
