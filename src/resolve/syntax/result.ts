// What the program does with the result of a call.
import { callOf, nameOf, type Call, type Member, type Node, type Variable } from '../../lint/tree';
import type { Use } from '../../model/events';
import { hasCodeAfter, isAlwaysReached } from './flow';
import type { ParsedFile } from './parsed-file';

/**
 * `last-loop` is an awaiting loop with nothing after it. That is just a listener, and may run for
 * as long as the program does, unless someone awaits its function.
 */
export type LocalUse = Exclude<Use, 'unknown'> | 'last-loop';

/** `prices` in `const prices = new Subject()`, for a call in the chain on the right. */
export function variableOf(node: Node): string | undefined {
  const { parent } = node;
  switch (parent?.kind) {
    case 'variable':
    case 'property':
      return parent.name || undefined;
    case 'assign':
      return (parent.value === node && nameOf(parent.target)) || undefined;
    case 'call':
      return parent.callee === node ? variableOf(parent) : undefined;
    case 'member':
    case 'cascade':
      return parent.children[0] === node ? variableOf(parent) : undefined;
    case 'await':
    case 'branch':
      return variableOf(parent);
    default:
      return undefined;
  }
}

/** Whether the program waits for the promise that a call returns. */
export function useOf(file: ParsedFile, node: Node): LocalUse {
  const { parent } = node;
  if (node.kind === 'await') return 'awaited';
  if (node.kind === 'loop') return useInLoop(node);
  switch (parent?.kind) {
    case 'await':
      return 'awaited';
    case 'loop':
      return node === parent.children.at(-1) ? 'dropped' : useInLoop(parent);
    case 'return':
    case 'assign':
    case 'property':
      return 'kept';
    case 'function':
      return node.kind === 'block' ? 'dropped' : 'kept';
    case 'variable':
      return useOfVariable(file, parent);
    case 'member':
      return useOfReceiver(file, parent);
    case 'call':
      return useOfArgument(file, parent);
    case 'list':
    case 'branch':
    case 'cascade':
      return useOf(file, parent);
    default:
      return 'dropped';
  }
}

function useInLoop(loop: Node): LocalUse {
  if (loop.kind !== 'loop' || !loop.awaitsEach) return 'dropped';
  return hasCodeAfter(loop) ? 'awaited' : 'last-loop';
}

function useOfArgument(file: ParsedFile, call: Call): LocalUse {
  const { callee } = call;
  const receiver = callee.kind === 'member' ? `${nameOf(callee.object)}.` : '';
  const use = useOf(file, call);
  if (file.grammar.joiners.includes(receiver + nameOf(callee))) return use;
  // Any other function that is given a promise may stop waiting for it.
  return use === 'awaited' || use === 'kept' ? 'raced' : 'dropped';
}

function useOfReceiver(file: ParsedFile, member: Member): LocalUse {
  if (file.grammar.deadlines.includes(member.name)) return 'raced';
  const use = useOf(file, callOf(member) ?? member);
  // The callback of a `then` waits, though nothing waits for the callback.
  return use === 'dropped' && member.name === 'then' ? 'kept' : use;
}

/** It follows one variable, so that `const end = wait(); await end` is as `await wait()`. */
function useOfVariable(file: ParsedFile, variable: Variable): LocalUse {
  const holder = variable.parent;
  if (holder?.kind === 'loop' && holder.awaitsEach) return useInLoop(holder);
  const references = variable.role === 'local' ? file.referencesTo(variable) : [];
  const isReassigned = references.some(({ parent }) => parent?.kind === 'assign');
  const awaitsIt = (reference: Node): boolean =>
    reference.parent?.kind === 'await' && isAlwaysReached(reference, variable);
  return !isReassigned && references.some(awaitsIt) ? 'awaited' : 'kept';
}
