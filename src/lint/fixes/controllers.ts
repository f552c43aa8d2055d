// Fixes that use a controller or a subject in its owner's teardown.
import type { Controller } from '../facts/controllers';
import { whereToRelease, type ClassOwner } from '../facts/owner';
import type { Node } from '../tree';
import type { Unit } from '../unit';
import type { Fix } from './edit';
import { mayBeUnset, referenceTo } from './release-field';
import { isEndOfUse } from './safety';
import { intoTeardown } from './teardown';

function accessTo(unit: Unit, { variable }: Controller): string {
  return referenceTo(unit, variable) + (mayBeUnset(unit, variable) ? '?.' : '.');
}

/** Never safe: a later `add` throws in Dart, and so does a `first` that still waits. */
export function closeInTeardown(unit: Unit, controller: Controller, owner: ClassOwner): Fix[] {
  const edit = intoTeardown(unit, owner, `${accessTo(unit, controller)}${controller.close}()`);
  const title = `Close '${controller.variable.name}' ${whereToRelease(owner)}`;
  return edit ? [{ title, edits: [edit], isSafe: false }] : [];
}

/** A value of the notifier's type, if one can be written. */
function signalOf(unit: Unit, { made, variable }: Controller): string | undefined {
  const type = /<([^>]+)>/.exec(unit.textOf(made) + variable.type)?.[1] ?? 'unknown';
  if (type === 'boolean' || type === 'bool') return 'true';
  if (unit.isDart) return /^(?:void|Null|dynamic|unknown)$|\?$/.test(type) ? 'null' : undefined;
  if (type === 'void' || unit.language === 'javascript') return '';
  if (type === 'null') return 'null';
  return /^(?:any|unknown|undefined)$/.test(type) ? 'undefined' : 'undefined as never';
}

/** `until` is the operator that waits for the notifier. */
export function fireInTeardown(
  unit: Unit,
  controller: Controller,
  owner: ClassOwner,
  until: Node,
): Fix[] {
  const { variable, add } = controller;
  const signal = signalOf(unit, controller);
  if (signal === undefined || variable.role !== 'field' || variable.modifiers.includes('static'))
    return [];
  const edit = intoTeardown(unit, owner, `${accessTo(unit, controller)}${add}(${signal})`, 'first');
  const mayBeEarly = variable.modifiers.includes('late') && !variable.value;
  const isSafe = !mayBeEarly && isEndOfUse(unit, owner, until);
  return edit
    ? [{ title: `Fire '${variable.name}' ${whereToRelease(owner)}`, edits: [edit], isSafe }]
    : [];
}
