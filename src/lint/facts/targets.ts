// How long the source of an acquiring call lasts, by the kind of its API.
import { BARE_LISTENERS, RENDERER, STORES } from '../../../instrumentation/catalogue/lint-apis';
import { EVENT_TARGETS } from '../../../instrumentation/catalogue/web';
import { nameOf, optionOf, receiverOf, type Call, type Node } from '../tree';
import type { Unit } from '../unit';
import { hasHandle, isTimer, type Acquiring } from '../vocabulary';
import { isStream } from './acquiring';
import { mayBeElement } from './elements';
import { holderLife } from './holders';
import type { Life } from './life';
import { lifeOf } from './sources';
import { constructedBy, isGlobal, stringOf } from './values';

/** What a call listens to. For a global function or a constructor, that is the callee itself. */
export function sourceOf(unit: Unit, call: Call, { api, acquire }: Acquiring): Node {
  if (api.id === RENDERER.id) return call.args[0] as Node;
  let source = acquire.isGlobal || acquire.isNew ? call.callee : (receiverOf(call) as Node);
  if (hasHandle(api)) return source;
  // An emitter's `on` returns the emitter, so in `a.on(…).on(…)` both listen to `a`.
  while (source.kind === 'call' && unit.vocabulary.adders.includes(nameOf(source))) {
    source = receiverOf(source) ?? source.callee;
  }
  return source;
}

/**
 * What a Flutter object gives, as `imageProvider.resolve()` does, is mostly kept by that
 * object.
 */
function listenableLife(unit: Unit, source: Node): Life {
  const life = holderLife(unit, source);
  const value = unit.variableOf(source)?.value ?? source;
  const receiver =
    value.kind === 'call' && !constructedBy(unit, value) ? receiverOf(value) : undefined;
  return life === 'unknown' && receiver ? holderLife(unit, receiver) : life;
}

function streamLife(unit: Unit, call: Call, source: Node): Life {
  const life = lifeOf(unit, source);
  // One who waits for the end of a stream that was handed in knows that it has one.
  const isHandedIn = unit.textOf(source).startsWith('widget.');
  return isHandedIn && optionOf(call, 'onDone') ? 'finite' : life;
}

export function sourceLife(unit: Unit, call: Call, source: Node, acquiring: Acquiring): Life {
  const { api, acquire } = acquiring;
  if (isTimer(acquiring) || acquire.isNew) return 'timer';
  if (acquire.isGlobal || api.id === BARE_LISTENERS.id) return 'outside';
  if (isStream(acquiring) || api.id === STORES.id) return streamLife(unit, call, source);
  if (api.id === RENDERER.id) {
    return isGlobal(unit, source) || stringOf(unit, source) !== undefined ? 'outside' : 'unknown';
  }
  if (unit.isDart) return listenableLife(unit, source);
  const isElement =
    api.id === EVENT_TARGETS.id
      ? mayBeElement(unit, source)
      : unit.guesses('wrapped-element', nameOf(source));
  return isElement ? 'unknown' : holderLife(unit, source);
}
