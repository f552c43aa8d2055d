import { readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from './workspace';

/** The bad and the good example on each rule's page. */
export function ruleExamples() {
  return readdirSync(join(ROOT, 'docs/rules')).map((name) => {
    const page = readFileSync(join(ROOT, 'docs/rules', name), 'utf8');
    const [[, ending, bad], [, , good]] = page.matchAll(/```(\w+)\n([^]*?)```/g);
    const rule = name.replace('.md', '');
    return {
      rule,
      file: `/${rule.replaceAll('-', '_')}.${ending}`,
      bad,
      good,
      hasFix: page.includes('The fix'),
    };
  });
}
