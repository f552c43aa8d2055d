// Whether the project shows what library an expression's value is from.
import { nameOf, receiverOf, resultsOf, type Node } from '../tree';
import type { Unit } from '../unit';
import { resolve } from './types';

const MAX_DEPTH = 4;
const OBSERVABLE_TYPE = /^(?:Observable|\w*Subject)\b/;

type Test = (unit: Unit, node: Node) => boolean;

/** Whether an expression passes a test, or each value that it may stand for does. */
function originsPass(unit: Unit, node: Node, test: Test, depth = 0): boolean {
  if (test(unit, node)) return true;
  const found =
    depth < MAX_DEPTH ? resolve(unit, node.kind === 'call' ? node.callee : node) : undefined;
  if (!found) return false;
  const { unit: home, node: declaration } = found;
  if (test(home, declaration)) return true;
  const values =
    declaration.kind === 'variable' ? home.valuesOf(declaration) : resultsOf(declaration);
  return values.length > 0 && values.every((value) => originsPass(home, value, test, depth + 1));
}

/** A call of a function or a class that is imported from one of these modules. */
function isMadeBy(unit: Unit, node: Node, modules: RegExp): boolean {
  if (node.kind !== 'call') return false;
  if (node.callee.kind === 'call') return isMadeBy(unit, node.callee, modules);
  const root = receiverOf(node) ?? node.callee;
  return root.kind === 'name' && modules.test(unit.moduleOf(root.name) ?? '');
}

export function isObservable(unit: Unit, source: Node): boolean {
  return originsPass(unit, source, (home, node) => {
    if (node.kind === 'variable' || node.kind === 'function')
      return OBSERVABLE_TYPE.test(node.type);
    return home.guesses('observable-member', nameOf(node)) || isMadeBy(home, node, /^rxjs/);
  });
}

/** A store whose `subscribe` is known to return a function. */
export function isStore(unit: Unit, source: Node): boolean {
  const libraries = /^(?:redux|@reduxjs\/toolkit|zustand\b.*|svelte\/store|nanostores|vuex)$/;
  return originsPass(unit, source, (home, node) => isMadeBy(home, node, libraries));
}
