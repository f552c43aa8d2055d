import { resolve } from 'node:path';
import type { ESLint, Linter, Rule } from 'eslint';
import { version } from '../../package.json';
import type { Fix } from '../lint/fixes/edit';
import { lintText, type FixableWarning } from '../lint/lint';
import { RULES } from '../lint/rules';
import { messageOf } from '../report/json';
import { Configs } from './config';
import { Projects } from './projects';

/** ESLint asks each rule in turn. The engine runs once for a text. */
const linted = new WeakMap<object, FixableWarning[]>();

/** ESLint may run for days in an editor, and does not say when a file changes. */
const MAX_AGE_MS = 2000;
let projects = new Projects();
let renewedAt = Date.now();

function lint(file: string, text: string): FixableWarning[] {
  if (Date.now() - renewedAt > MAX_AGE_MS) {
    projects = projects.renewed();
    renewedAt = Date.now();
  }
  if (projects.configs.for(file).ignores(file)) return [];
  return lintText(file, text, projects.for(file)).warnings;
}

function warningsOf({ sourceCode, filename }: Rule.RuleContext): FixableWarning[] {
  const warnings = linted.get(sourceCode) ?? lint(filename, sourceCode.text);
  linted.set(sourceCode, warnings);
  return warnings;
}

function fixerOf({ edits }: Fix): Rule.ReportFixer {
  return () => edits.map(({ start, end, text }) => ({ range: [start, end], text }));
}

function reportOf(warning: FixableWarning): Rule.ReportDescriptor {
  const { line, column } = warning.location;
  const fixes = warning.fixes();
  const safe = fixes.find(({ isSafe }) => isSafe);
  return {
    messageId: 'found',
    data: { text: messageOf(warning) },
    loc: {
      start: { line, column: column - 1 },
      end: { line, column: column - 1 + warning.length },
    },
    fix: safe ? fixerOf(safe) : null,
    suggest: fixes
      .filter((fix) => fix !== safe)
      .map((fix) => ({ messageId: 'found', data: { text: fix.title }, fix: fixerOf(fix) })),
  };
}

function ruleFor(name: string, description: string): Rule.RuleModule {
  return {
    meta: {
      type: 'problem',
      fixable: 'code',
      hasSuggestions: true,
      schema: [],
      docs: { description },
      messages: { found: '{{ text }}' },
    },
    create: (context) => ({
      Program(): void {
        for (const warning of warningsOf(context)) {
          if (warning.kind === name) context.report(reportOf(warning));
        }
      },
    }),
  };
}

/** ESLint takes a rule's severity from its own configuration, so ours is turned into one. */
function configFor(folder: string): Linter.Config {
  const { levels } = new Configs().forFolder(resolve(folder));
  const severities = Object.keys(RULES).map((name) => {
    // Each file's own configuration decides what is off, and a nearer one may turn the rule on.
    return [`streamscope/${name}`, levels[name] === 'error' ? 'error' : 'warn'];
  });
  return {
    name: 'streamscope/recommended',
    plugins: { streamscope: plugin },
    rules: Object.fromEntries(severities),
  };
}

interface Plugin extends ESLint.Plugin {
  configs: { recommended: Linter.Config };
  /** The recommended rules, at the levels that apply in a folder. */
  configFor(folder: string): Linter.Config;
}

const plugin: Plugin = {
  meta: { name: 'streamscope', version },
  rules: Object.fromEntries(
    Object.entries(RULES).map(([name, { description }]) => [name, ruleFor(name, description)]),
  ),
  configs: {
    get recommended() {
      return configFor(process.cwd());
    },
  },
  configFor,
};

export = plugin;
