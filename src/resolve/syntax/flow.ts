// What the tree shows of the order in which code runs.
import { around, between, callOf, descendants, type Func, type Node } from '../../lint/tree';
import type { ParsedFile } from './parsed-file';

/** The nodes around this one within its own function, innermost first. */
function enclosing(node: Node): Node[] {
  return between(node, around(node, 'function'));
}

/**
 * Whether a function that gets as far as `start` always goes on to `node`, unless a call throws.
 */
export function isAlwaysReached(node: Node, start?: Node): boolean {
  const func = around(node, 'function');
  if (start && around(start, 'function') !== func) return false;
  const shared = new Set(start && enclosing(start));
  const own = enclosing(node).filter((each) => !shared.has(each));
  if (own.some(({ kind }) => kind === 'branch' || kind === 'loop')) return false;

  const leavesEarly = (each: Node): boolean =>
    (each.kind === 'return' || each.kind === 'throw') &&
    each.start >= (start?.end ?? 0) &&
    each.end <= node.start &&
    around(each, 'function') === func;
  return !func || !descendants(func).some(leavesEarly);
}

/** Whether its function has a statement that runs after it. A `catch` or a `finally` is none. */
export function hasCodeAfter(statement: Node): boolean {
  return [statement, ...enclosing(statement)].some((node) => {
    const { parent } = node;
    if (parent?.kind !== 'block' && parent?.kind !== 'file') return false;
    return parent.children.some((sibling) => sibling.start >= node.end && doesWork(sibling));
  });
}

function doesWork({ kind, children }: Node): boolean {
  if (kind === 'function' || kind === 'class') return false;
  return kind !== 'return' || children.length > 0;
}

/** Whether a piece of code runs at most once each time that its file is loaded. */
export function runsOnce(file: ParsedFile, node: Node, seen = new Set<Func>()): boolean {
  if (enclosing(node).some(({ kind }) => kind === 'loop' || kind === 'class')) return false;
  const func = around(node, 'function');
  if (!func) return true;
  if (seen.has(func)) return false;
  seen.add(func);
  const references = referencesToFunction(file, func);
  const isEntryPoint = func.name === file.grammar.entryPoint && func.parent?.kind === 'file';
  if (isEntryPoint) return references.length === 0;
  const [only, another] = references;
  const call = only && !another ? callOf(only) : undefined;
  return call !== undefined && runsOnce(file, call, seen);
}

/**
 * One that is called where it is written is its own reference. Those of other files are unknown.
 */
function referencesToFunction(file: ParsedFile, func: Func): Node[] {
  if (callOf(func)) return [func, ...file.referencesTo(func)];
  const declaration = func.parent?.kind === 'variable' ? func.parent : func;
  const isLocal = declaration.parent?.kind === 'file' || declaration.parent?.kind === 'block';
  return isLocal && !declaration.modifiers.includes('export') ? file.referencesTo(declaration) : [];
}
