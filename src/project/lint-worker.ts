// The editor's lint, in a thread of its own, so that parsing never blocks typing.
import { serveCalls } from '../threads/calls';
import { fixesAt } from '../lint/fixes';
import type { Fix } from '../lint/fixes/edit';
import { lintText, type Warning } from '../lint/lint';
import { Configs } from './config';

const methods = {
  lint(file: string, text: string): Warning[] {
    const config = new Configs().for(file);
    return config.ignores(file) ? [] : lintText(file, text, config.levels).warnings;
  },
  fixes: (file: string, text: string, line: number, kind: string): Fix[] =>
    fixesAt(file, text, line, kind, new Configs().for(file).levels),
};

export type LintMethods = typeof methods;

serveCalls(methods);
