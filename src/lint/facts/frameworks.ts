import {
  FRAMEWORK_PATTERNS,
  VUE,
  type FrameworkEntry,
  type FrameworkPatterns,
} from '../../../instrumentation/catalogue/frameworks';
import type { Class } from '../tree';
import type { Unit } from '../unit';
import { findClass } from './links';
import { lineageOf, type Type } from './types';

export interface Framework extends FrameworkEntry {
  /** The project shows that the base is the framework's, and not a class with the same name. */
  readonly isCertain: boolean;
}

/** Vue renamed its teardown in this version. */
const VUE_3 = 3;

function isFromFramework({ unit, name }: Type, { entry, modules }: FrameworkPatterns): boolean {
  const from = unit.moduleOf(name.split('.')[0] as string);
  if (from !== undefined) return modules.test(from);
  const isPart = unit.isDart && /^part of /m.test(unit.text);
  return entry.modules.length === 0 || isPart || unit.imports(modules);
}

/** The user's own class of a framework's name counts if it has the same teardown. */
function lookalike(
  unit: Unit,
  node: Class,
  { entry, marks }: FrameworkPatterns,
): Framework | undefined {
  const [name = ''] = node.supers;
  const base = marks.test(name) ? findClass(unit, name) : undefined;
  const inherited = base?.unit.memberOf(base.node, entry.teardown);
  if (inherited?.kind !== 'function' || !inherited.body) return undefined;
  const isAsync = inherited.type.startsWith('Future');
  const isCertain = unit.isDart && inherited.parameters.length === 0;
  return { ...entry, callsSuper: true, isAsync, isCertain };
}

function matching(unit: Unit, node: Class, patterns: FrameworkPatterns): Framework | undefined {
  const { entry, marks, modules } = patterns;
  const isDecorated = node.decorators.some((text) => marks.test(text.split('(')[0] as string));
  if (isDecorated && (unit.imports(modules) || unit.isDart)) return { ...entry, isCertain: true };
  const base = lineageOf(unit, node).foreign.find(({ name }) => marks.test(name));
  return base
    ? { ...entry, isCertain: isFromFramework(base, patterns) }
    : lookalike(unit, node, patterns);
}

function vueIn(unit: Unit): Framework {
  const version = unit.project.versionOf('vue') ?? unit.project.versionOf('nuxt');
  const teardown = version !== undefined && version < VUE_3 ? 'beforeDestroy' : VUE.teardown;
  return { ...VUE, teardown, isCertain: version !== undefined };
}

/** The framework that tears a class down. */
export function frameworkOf(unit: Unit, node: Class): Framework | undefined {
  if (node.modifiers.includes('options')) return vueIn(unit);
  const candidates = FRAMEWORK_PATTERNS.filter(
    ({ entry }) => (entry.language === 'dart') === unit.isDart,
  );
  const found = candidates.flatMap((patterns) => matching(unit, node, patterns) ?? []);
  const best = found.find(({ isCertain }) => isCertain) ?? found[0];
  if (best) return best.id === VUE.id ? vueIn(unit) : best;
  // Under a base that cannot be read, a set-up method shows which framework calls it.
  if (lineageOf(unit, node).foreign.length === 0) return undefined;
  const called = candidates.find(({ entry }) => entry.sign && unit.memberOf(node, entry.sign));
  return called && { ...called.entry, isCertain: false };
}
