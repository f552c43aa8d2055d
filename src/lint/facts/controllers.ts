import { callOn, nameOf, type Call, type Node, type Variable } from '../tree';
import type { Unit } from '../unit';
import { constructedBy, variableGiven } from './values';

/** The last name in a call that makes a controller or a subject. */
const MAKERS = [
  ...['StreamController', 'broadcast', 'seeded'],
  ...['Subject', 'BehaviorSubject', 'ReplaySubject', 'PublishSubject', 'AsyncSubject'],
];

/** A variable that only ever holds a controller or a subject that is made in this file. */
export interface Controller {
  readonly variable: Variable;
  readonly made: Call;
  readonly isBroadcast: boolean;
  /** RxJS has other words than Dart and our library. */
  readonly add: 'next' | 'add';
  readonly close: 'complete' | 'close';
}

function controllerOf(unit: Unit, variable: Variable, made: Call): Controller | undefined {
  const type = constructedBy(unit, made) ?? '';
  if (!/^(?:StreamController|\w*Subject)\b/.test(type)) return undefined;
  if (unit.valuesOf(variable).some((value) => constructedBy(unit, value) !== type))
    return undefined;
  const isBroadcast = type !== 'StreamController';
  if (!unit.isDart && unit.imports(/^rxjs/) && type.endsWith('Subject')) {
    return { variable, made, isBroadcast, add: 'next', close: 'complete' };
  }
  if (!unit.isDart && !unit.imports(/^streamscope/)) return undefined;
  return { variable, made, isBroadcast, add: 'add', close: 'close' };
}

function find(unit: Unit): Controller[] {
  const found = new Map<Variable, Controller | undefined>();
  for (const made of unit.callsTo(...MAKERS)) {
    const variable = variableGiven(unit, made);
    if (variable && !found.has(variable)) found.set(variable, controllerOf(unit, variable, made));
  }
  return [...found.values()].filter((each) => each !== undefined);
}

export function controllersIn(unit: Unit): Controller[] {
  return unit.once('controllers', () => find(unit));
}

/** `c.sink` where the use is the `c` in that, and otherwise the use itself. */
function throughSink(use: Node): Node {
  return use.parent?.kind === 'member' && use.parent.name === 'sink' ? use.parent : use;
}

/** `add` for both `c.add` and `c.sink.add`. It is empty where the controller is handed on. */
export function memberUsed(use: Node): string {
  const { parent } = throughSink(use);
  return parent?.kind === 'member' ? nameOf(parent) : '';
}

export function callThrough(use: Node): Call | undefined {
  return callOn(throughSink(use));
}

/** The members that are used on anything of this name, in any class of the file. */
export function membersUsedOn(unit: Unit, name: string): string[] {
  return unit.once(`members of ${name}`, () => [...new Set(unit.mentionsOf(name).map(memberUsed))]);
}
