import js from '@eslint/js';
import globals from 'globals';
import typescript from 'typescript-eslint';
import { layers } from './scripts/layers.mjs';

const SOURCE = ['src', 'instrumentation', 'webview'].map((folder) => `${folder}/**/*.{ts,tsx}`);

/** The places where an assignment is a step of its own. Anywhere else its value is being used. */
const ASSIGNMENT_AS_VALUE =
  'AssignmentExpression:not(ExpressionStatement > *, ForStatement > .init, ForStatement > .update)';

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
      'no-nested-ternary': 'error',
      'no-void': ['error', { allowAsStatement: true }],
      'no-sequences': ['error', { allowInParentheses: false }],
      complexity: ['error', { max: 15, variant: 'modified' }],
      'no-restricted-syntax': [
        'error',
        { selector: ASSIGNMENT_AS_VALUE, message: 'Assign in a statement of its own.' },
      ],
    },
  },
  {
    files: SOURCE,
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/explicit-module-boundary-types': 'error',
    },
  },
  {
    files: ['test/**', 'scripts/**', 'bench/**'],
    languageOptions: { globals: { ...globals.mocha, ...globals.browser } },
  },
  layers,
);
