// What a file must show, for a fix to be applied without a look.
import { OBSERVERS, STORES } from '../../../instrumentation/catalogue/lint-apis';
import { RXJS } from '../../../instrumentation/catalogue/rxjs';
import { memberAround, usesOfFunction } from '../facts/flow';
import { isObservable, isStore } from '../facts/observables';
import { isInCleanUp, type ClassOwner } from '../facts/owner';
import type { Subscription } from '../facts/subscriptions';
import { isGlobal } from '../facts/values';
import { around, callOf, descendants, nameOf, type Func, type Node } from '../tree';
import type { Declaration, Unit } from '../unit';

/** Whether an expression gives the same value each time, with no side effect. */
export function isStable(unit: Unit, node: Node): boolean {
  if (node.kind === 'this' || isGlobal(unit, node)) return true;
  if (node.kind === 'string') return node.children.length === 0;
  if (node.kind !== 'name' && node.kind !== 'member')
    return /^(?:true|false)$/.test(unit.textOf(node));
  const declaration = unit.declarationOf(node);
  // By Flutter's convention, a State removes its listener from the widget that it has at the end.
  if (unit.isDart && /^(?:widget\.\w+|WidgetsBinding\.instance)$/.test(unit.textOf(node)))
    return true;
  if (!declaration) {
    // A constant of an import, such as `Events.Close`.
    return node.kind === 'name' || (/^[A-Z]/.test(node.name) && isStable(unit, node.object));
  }
  return isSetOnce(unit, declaration);
}

function isSetOnce(unit: Unit, declaration: Declaration): boolean {
  if (declaration.kind === 'function' && declaration.role === 'getter') return false;
  const writes = unit.writesOf(declaration);
  const isSetFromOutside = declaration.modifiers.some((word) => word.startsWith('@'));
  const isInherited = declaration.modifiers.includes('undeclared') && writes.length === 0;
  const isAtBirth = (write: Node): boolean =>
    declaration.parent?.kind === 'class' && around(write, 'function')?.role === 'constructor';
  return !isSetFromOutside && !isInherited && writes.every(isAtBirth);
}

/** Whether its release does nothing but end delivery. Redux's `subscribe` has another handle. */
export function isApiCertain(unit: Unit, { api, source, acquire }: Subscription): boolean {
  // The last step of a timer may be meant to run.
  if (api.repeatsItself || acquire.endsItself) return false;
  // A socket may have more to send, and a controller throws if it is used after its end.
  if (acquire.isNew) return api.id === OBSERVERS.id;
  if (api.id === STORES.id) return isStore(unit, source);
  return api.id !== RXJS.id || isObservable(unit, source);
}

/** A method that is handed on without its object has no `this` for a fix to use. */
function mayBeDetached(unit: Unit, member: Node | undefined): boolean {
  if (unit.isDart || member?.kind !== 'function' || member.role !== 'method') return false;
  if (descendants(member).some(({ kind }) => kind === 'this')) return false;
  const isHandedOn = (use: Node): boolean => !callOf(use) && nameOf(use.parent) !== 'bind';
  const isDestructured = new RegExp(`[{,]\\s*${member.name.replace(/\W/g, '\\$&')}\\s*[,}]`);
  return unit.mentionsOf(member.name).some(isHandedOn) || isDestructured.test(unit.text);
}

/** A teardown that counts its calls, or is told what to do, may not be the object's end. */
function isFinal(unit: Unit, teardown: Func): boolean {
  const counts = /--|\+\+|-=|[<>=]=? ?[01]\b/;
  const tests = descendants(teardown).flatMap(
    (each) => (each.kind === 'branch' && each.test) || [],
  );
  const isCalledByOwnClass = usesOfFunction(unit, teardown).some((use) => {
    const caller = memberAround(use);
    const rest = caller ? unit.text.slice(use.end, caller.end) : '';
    // As `reset() { this.destroy(); this.init(); }` does, it goes on after its own teardown.
    return /^\(\);?\s*[\w(]/.test(rest) && !/^\(\);?\s*(?:return|super)\b/.test(rest);
  });
  const isCounted = tests.some((test) => counts.test(unit.textOf(test)));
  return teardown.parameters.length === 0 && !isCounted && !isCalledByOwnClass;
}

/** Whether a node is in the constructor, or in a method that a framework calls once. */
export function isInSetUp({ framework }: ClassOwner, node: Node): boolean {
  const func = around(node, 'function');
  if (!func || func !== memberAround(node)) return false;
  return func.role === 'constructor' || Boolean(framework?.setUps.includes(func.name));
}

/** Whether a node runs again when the framework takes its object up again. */
function isRepeatedOnResume(unit: Unit, owner: ClassOwner, node: Node): boolean {
  const member = memberAround(node);
  if (member?.kind !== 'function') return false;
  const isSetUp = (each: Node | undefined): boolean =>
    each?.kind === 'function' && Boolean(owner.framework?.setUps.includes(each.name));
  if (isSetUp(member))
    return (
      around(node, 'branch') === undefined &&
      !/\breturn\b/.test(unit.text.slice(member.start, node.start))
    );
  const uses = usesOfFunction(unit, member);
  return uses.length > 0 && uses.every((use) => isSetUp(memberAround(use)));
}

/** Whether nothing needs what a node acquires, once the teardown has run. */
export function isEndOfUse(unit: Unit, owner: ClassOwner, node: Node): boolean {
  const { teardown, framework } = owner;
  if (owner.mayReopen || isInCleanUp(owner, node)) return false;
  if (framework?.isResumed && !isRepeatedOnResume(unit, owner, node)) return false;
  if (!teardown) return framework?.isCertain === true;
  return isFinal(unit, teardown) && !mayBeDetached(unit, teardown);
}

/** Whether a new field, used at a node, goes unnoticed. */
export function takesNewField(unit: Unit, owner: ClassOwner, node: Node): boolean {
  const listsFields =
    /\b(?:Object|JSON|Reflect)\.\w+\((?:\{\}, )?this\s*\)|\.\.\.this(?![.\w])|\bin this\)/;
  return !listsFields.test(unit.textOf(owner.node)) && !mayBeDetached(unit, memberAround(node));
}
