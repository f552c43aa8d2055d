import type { ESLint, Linter, Rule } from 'eslint';
import { version } from '../../package.json';
import { lintText, type Warning } from '../lint/lint';
import { RULES } from '../lint/rules';
import { messageOf } from '../report/json';
import { Configs } from './config';

/** ESLint asks each rule in turn. The engine runs once for a text. */
const linted = new WeakMap<object, Warning[]>();

function warningsOf({ sourceCode, filename }: Rule.RuleContext): Warning[] {
  if (!linted.has(sourceCode)) {
    const config = new Configs().for(filename);
    linted.set(
      sourceCode,
      config.ignores(filename) ? [] : lintText(filename, sourceCode.text, config.levels).warnings,
    );
  }
  return linted.get(sourceCode) as Warning[];
}

function ruleFor(name: string, description: string): Rule.RuleModule {
  return {
    meta: {
      type: 'problem',
      fixable: 'code',
      schema: [],
      docs: { description },
      messages: { found: '{{ text }}' },
    },
    create: (context) => ({
      Program(): void {
        for (const warning of warningsOf(context).filter(({ kind }) => kind === name)) {
          const {
            location: { line, column },
            length,
            fix,
          } = warning;
          context.report({
            messageId: 'found',
            data: { text: messageOf(warning) },
            loc: {
              start: { line, column: column - 1 },
              end: { line, column: column - 1 + length },
            },
            fix: fix
              ? (): Rule.Fix[] =>
                  fix.edits.map(({ start, end, text }) => ({ range: [start, end], text }))
              : null,
          });
        }
      },
    }),
  };
}

const plugin: ESLint.Plugin & { configs: { recommended: Linter.Config } } = {
  meta: { name: 'streamscope', version },
  rules: Object.fromEntries(
    Object.entries(RULES).map(([name, { description }]) => [name, ruleFor(name, description)]),
  ),
  configs: { recommended: {} },
};
plugin.configs.recommended = {
  name: 'streamscope/recommended',
  plugins: { streamscope: plugin },
  rules: Object.fromEntries(Object.keys(RULES).map((name) => [`streamscope/${name}`, 'warn'])),
};

export = plugin;
