// Where the handle that a call returns is put. An answer is given only where the file proves it.
import { BUILT_IN } from '../../../instrumentation/catalogue';
import { teardownsOf } from '../../../instrumentation/catalogue/teardowns';
import { clipName } from '../../../instrumentation/protocol/clip';
import {
  around,
  between,
  callOf,
  callOn,
  descendants,
  nameOf,
  type Class,
  type Member,
  type Node,
  type Variable,
} from '../../lint/tree';
import type { Handle } from '../../model/events';
import { isAlwaysReached, runsOnce } from './flow';
import type { ParsedFile } from './parsed-file';

/** The functions that take a handle to release it, and do not keep it. */
const RELEASES = new Set(
  BUILT_IN.apis.flatMap(({ release }) =>
    release.flatMap((each) => (each.by === 'handle-argument' ? each.call : [])),
  ),
);

export function handleOf(file: ParsedFile, call: Node): Handle | undefined {
  if (call.kind !== 'call' || call.args.some(mayReachItsHandle)) return undefined;
  const result = endOfChain(call);
  const { parent } = result;
  if (parent?.kind === 'statement') {
    return { keptIn: 'nothing', isUnconditional: isAlwaysReached(result) };
  }
  if (parent?.kind !== 'assign' || parent.operator !== '=') return undefined;
  if (parent.value !== result || parent.parent?.kind !== 'statement') return undefined;
  const { target } = parent;
  const slot = target.kind === 'member' ? memberSlot(file, target) : variableSlot(file, target);
  return slot && file.mentionsOf(nameOf(target)).every(leavesNoCopy) ? slot : undefined;
}

/** A timer's handler gets the timer as `this` in Node, and as a parameter in Dart. */
function mayReachItsHandle(handler: Node): boolean {
  if (handler.kind !== 'function') return false;
  if (handler.parameters.length > 0) return true;
  return handler.role !== 'arrow' && descendants(handler).some(({ kind }) => kind === 'this');
}

/** A method such as `unref()` returns the handle that it was called on. */
function endOfChain(call: Node): Node {
  const next = callOn(call);
  return next ? endOfChain(next) : call;
}

/** Whether a mention of a variable only sets it, tests it, calls a method of it, or releases it. */
function leavesNoCopy(mention: Node): boolean {
  const { parent } = mention;
  switch (parent?.kind) {
    case 'assign':
      return parent.target === mention;
    case 'call':
      return RELEASES.has(nameOf(parent));
    case 'member':
      return parent.object === mention;
    case 'branch':
    case 'other':
      return isTest(mention) || leavesNoCopy(parent);
    default:
      return parent?.kind === 'statement';
  }
}

/** Whether it decides an `if`, whose arms are statements and so cannot pass it on as a value. */
function isTest(node: Node): boolean {
  const { parent } = node;
  if (parent?.kind !== 'branch' || parent.test !== node) return false;
  return ['block', 'statement', 'return', 'throw'].includes(parent.children[1]?.kind ?? '');
}

function variableSlot(file: ParsedFile, target: Node): Handle | undefined {
  const variable = file.declarationOf(target);
  if (variable?.kind !== 'variable') return undefined;
  if (variable.parent?.kind === 'class')
    return fieldSlot(file, variable.parent, variable, variable.name);
  return isSingle(file, variable) ? { keptIn: 'single', name: clipName(variable.name) } : undefined;
}

function isSingle(file: ParsedFile, variable: Variable): boolean {
  const isPrivate = variable.role === 'local' && !variable.modifiers.includes('export');
  return isPrivate && runsOnce(file, variable);
}

function memberSlot(file: ParsedFile, { object, name }: Member): Handle | undefined {
  if (!name) return undefined;
  if (object.kind === 'this') {
    const owner = around(object, 'class');
    const outward = between(object, owner);
    const member = outward.pop();
    const hasOtherThis = outward.some((each) => each.kind === 'function' && each.role !== 'arrow');
    return owner && member && !hasOtherThis ? fieldSlot(file, owner, member, name) : undefined;
  }
  const variable = file.declarationOf(object);
  if (variable?.kind !== 'variable' || variable.value?.kind !== 'object') return undefined;
  // The object must stay the same one, and in this file's hands.
  const isOnlyReceiver = file
    .referencesTo(variable)
    .every(({ parent }) => parent?.kind === 'member');
  if (!isOnlyReceiver || !isSingle(file, variable)) return undefined;
  return { keptIn: 'single', name: clipName(`${variable.name}.${name}`) };
}

/** `member` is the field, or the method that sets it. Either says whether the field is static. */
function fieldSlot(file: ParsedFile, type: Class, member: Node, name: string): Handle | undefined {
  const isStatic = !('modifiers' in member) || member.modifiers.includes('static');
  if (isStatic) return undefined;
  // A bundler turns `class A {}` into `var A = class {}`.
  const declaration = type.parent?.kind === 'variable' ? type.parent : type;
  if (hasOneInstance(file, declaration)) return { keptIn: 'single', name: clipName(name) };
  const hasMethod = (method: string): boolean =>
    type.children.some((each) => each.kind === 'function' && each.name === method);
  return {
    keptIn: 'field',
    name: clipName(name),
    className: clipName(declaration.name),
    hasTeardown: teardownsOf(BUILT_IN, hasMethod, true) !== undefined,
  };
}

function hasOneInstance(file: ParsedFile, { name, modifiers }: Class | Variable): boolean {
  const [only, another] = file.mentionsOf(name);
  const call = only && !another ? callOf(only) : undefined;
  return call?.isNew === true && !modifiers.includes('export') && runsOnce(file, call);
}
