import { FRAMEWORKS, type FrameworkEntry } from '../../../instrumentation/catalogue/frameworks';
import type { Class } from '../tree';
import type { Unit } from '../unit';

export interface Framework extends FrameworkEntry {
  /** The file shows that the base is the framework's, and not a class with the same name. */
  readonly isCertain: boolean;
}

function patternOf(names: readonly string[]): RegExp {
  const sources = names.map((name) => name.replaceAll('.', '\\.').replaceAll('*', '.*'));
  return new RegExp(`^(?:${sources.join('|')})$`);
}

const PATTERNS = FRAMEWORKS.map((entry) => ({
  entry,
  marks: patternOf(entry.marks),
  modules: patternOf(entry.modules),
}));

function isFromFramework(unit: Unit, base: string, patterns: (typeof PATTERNS)[number]): boolean {
  const from = unit.moduleOf(base.split('.')[0] as string);
  if (from !== undefined) return patterns.modules.test(from);
  return patterns.entry.modules.length === 0 || unit.imports(patterns.modules);
}

/** The framework that tears a class down. */
export function frameworkOf(unit: Unit, node: Class): Framework | undefined {
  const [base = ''] = node.supers;
  const decorators = node.decorators.map((text) => text.split('(')[0] as string);
  for (const patterns of PATTERNS) {
    const { entry, marks, modules } = patterns;
    if ((entry.language === 'dart') !== unit.isDart) continue;
    if (decorators.some((name) => marks.test(name)) && unit.imports(modules)) {
      return { ...entry, isCertain: true };
    }
    if (!marks.test(base)) continue;
    const declared = unit.classNamed(base);
    if (!declared) return { ...entry, isCertain: isFromFramework(unit, base, patterns) };
    // The user's own class of that name counts only if it has the same teardown.
    const inherited = unit.memberOf(declared, entry.teardown);
    if (inherited?.kind !== 'function' || !inherited.body) return undefined;
    const isAsync = inherited.type.startsWith('Future');
    const isCertain = unit.isDart && inherited.parameters.length === 0;
    return { ...entry, callsSuper: true, isAsync, isCertain };
  }
  return undefined;
}
