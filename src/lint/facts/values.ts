// What an expression is, as far as one file shows it.
import {
  nameOf,
  receiverOf,
  resultsOf,
  type Branch,
  type Call,
  type Node,
  type Variable,
} from '../tree';
import type { Unit } from '../unit';
import { GLOBAL_PARTS, GLOBALS } from './known-names';
import { findClass } from './links';

/** React and Vue keep a value in a box, which lasts as long as its component. */
const BOX_MAKER = /^(?:useRef|ref|shallowRef|useTemplateRef)$/;
const BOX_CONTENT = /^(?:current|value)$/;

/** Dart's `ui.Image`, a class under the prefix of an import. */
const PREFIXED_CLASS = /^[a-z]\w*\.[A-Z]\w*$/;

/** `a` or `a.b`, and nothing for a longer expression. */
function shortNameOf(node: Node): string {
  if (node.kind === 'name') return node.name;
  const isQualified = node.kind === 'member' && node.object.kind === 'name';
  return isQualified ? `${nameOf(node.object)}.${node.name}` : '';
}

/** `A.b()` is a named constructor, unless its name or its class shows it to make nothing new. */
function isStaticCall(unit: Unit, call: Call): boolean {
  const receiver = receiverOf(call);
  if (!receiver) return false;
  const found = findClass(unit, nameOf(receiver));
  if (!found) return !/^(?:_\w*|unbounded|network\w*|asset|file|fromValue)$/.test(nameOf(call));
  const member = found.unit.memberOf(found.node, nameOf(call));
  const results = member?.kind === 'function' ? resultsOf(member) : [];
  const makesOwnKind = (result: Node): boolean =>
    result.kind === 'call' &&
    shortNameOf(result.callee).split('.')[0] === found.node.name &&
    /^(?:_|[A-Z])/.test(nameOf(result));
  return member !== undefined && !(results.length > 0 && results.every(makesOwnKind));
}

/** `Subject` for `new Subject()`, and `StreamController.broadcast` for a call of that. */
export function constructedBy(unit: Unit, value: Node | undefined): string | undefined {
  const call = value?.kind === 'cascade' ? value.children[0] : value;
  if (call?.kind !== 'call') return undefined;
  if (call.isNew) return nameOf(call);
  const name = shortNameOf(call.callee);
  if (unit.isDart && PREFIXED_CLASS.test(name)) return nameOf(call);
  const isDartClass =
    unit.isDart && /^_?[A-Z]\w*(?:\.\w+)?$/.test(name) && !isStaticCall(unit, call);
  return isDartClass || /^(?:StreamController|\w+Subject)\.\w+$/.test(name) ? name : undefined;
}

/** `window`, `document.body` and the like. */
export function isGlobal(unit: Unit, node: Node | undefined): boolean {
  if (node?.kind === 'member' && unit.isThis(node.object)) {
    // Angular injects them.
    const field = unit.variableOf(node);
    return (
      field !== undefined &&
      /^(?:Document|Window)$|^inject\((?:DOCUMENT|WINDOW)\)$/.test(
        field.type || unit.keyOf(field.value),
      )
    );
  }
  if (node?.kind === 'member') return GLOBAL_PARTS.has(node.name) && isGlobal(unit, node.object);
  return node?.kind === 'name' && GLOBALS.has(node.name) && !unit.declarationOf(node);
}

/** A page's global object has two names. */
export const globalNameOf = (node: Node): string => nameOf(node).replace('globalThis', 'window');

/** The content of a string that is written out. */
export function stringOf(unit: Unit, node: Node | undefined): string | undefined {
  const isPlain = node?.kind === 'string' && node.children.length === 0;
  return isPlain ? unit.textOf(node).slice(1, -1) : undefined;
}

/** The variable `ref` for `ref.current` or `ref.value`, where this file makes that box. */
export function boxOf(unit: Unit, node: Node): Variable | undefined {
  const isContent = node.kind === 'member' && BOX_CONTENT.test(node.name);
  const box = isContent ? unit.variableOf(node.object) : undefined;
  return box && BOX_MAKER.test(nameOf(box.value)) ? box : undefined;
}

/** The variable that an expression is assigned to, or that it initialises. */
export function variableGiven(unit: Unit, { parent }: Node): Variable | undefined {
  if (parent?.kind === 'variable') return parent;
  if (parent?.kind !== 'assign') return undefined;
  const { target } = parent;
  return boxOf(unit, target) ?? unit.variableOf(target);
}

/** `ref.current` where the use is the `ref` in that, and otherwise the use itself. */
export function throughBox(use: Node): Node {
  return use.parent?.kind === 'member' && BOX_CONTENT.test(use.parent.name) ? use.parent : use;
}

/** What `a ? b : c` or `b ?? c` may give. It gives nothing for any other branch. */
export function choicesOf(unit: Unit, { children }: Branch): Node[] {
  const [first, second] = children;
  const operator = first && second ? unit.text.slice(first.end, second.start) : '';
  // In Dart's tree, the `b : c` of a conditional is a branch of its own.
  if (/\?\?|\|\||^\s*:\s*$/.test(operator)) return children;
  return operator.includes('?') ? children.slice(1).filter((each) => !unit.isNothing(each)) : [];
}

/** For `a.b().c`, the nodes `a.b().c`, `a.b()`, `a.b` and `a`. */
export function partsOf(node: Node): Node[] {
  if (node.kind === 'member') return [node, ...partsOf(node.object)];
  return node.kind === 'call' ? [node, ...partsOf(node.callee)] : [node];
}

/** Whether code in other files can reach it. */
export function isReachable(unit: Unit, { name, role, modifiers, parent }: Variable): boolean {
  if (role !== 'local') return !/^[_#]/.test(name) && !modifiers.includes('private');
  if (parent?.kind !== 'file') return false;
  return unit.isDart ? !name.startsWith('_') : modifiers.includes('export');
}
