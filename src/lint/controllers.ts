import { callOn, nameOf, type Call, type Node, type Variable } from './tree';
import { constructedBy, type Unit } from './unit';

const TYPES = [
  'StreamController',
  'broadcast',
  'seeded',
  'Subject',
  'BehaviorSubject',
  'ReplaySubject',
  'PublishSubject',
  'AsyncSubject',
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

export const controllersIn = (unit: Unit): Controller[] =>
  unit.once('controllers', () => find(unit));

/** The members that are used on anything of this name, in any class of the file. */
export const membersUsedOn = (unit: Unit, name: string): string[] =>
  unit.once(`members of ${name}`, () => [...new Set(unit.mentionsOf(name).map(memberUsed))]);

function find(unit: Unit): Controller[] {
  const variables = new Set<Variable>();
  return unit.callsTo(...TYPES).flatMap((made): Controller[] => {
    const { parent } = made;
    const variable =
      parent?.kind === 'variable'
        ? parent
        : parent?.kind === 'assign'
          ? unit.variableOf(parent.target)
          : undefined;
    const type = constructedBy(unit, made) ?? '';
    const isRxjs = !unit.isDart && unit.imports(/^rxjs/) && type.endsWith('Subject');
    if (
      !variable ||
      variables.has(variable) ||
      !/^(?:StreamController|\w*Subject)\b/.test(type) ||
      !(unit.isDart || isRxjs || unit.imports(/^streamscope/))
    )
      return [];
    variables.add(variable);
    if (unit.valuesOf(variable).some((value) => constructedBy(unit, value) !== type)) return [];
    return [
      {
        variable,
        made,
        isBroadcast: type !== 'StreamController',
        add: isRxjs ? 'next' : 'add',
        close: isRxjs ? 'complete' : 'close',
      },
    ];
  });
}

/** `add` for both `c.add` and `c.sink.add`. It is empty where the controller itself is given to someone. */
export function memberUsed(use: Node): string {
  const sink = nameOf(use.parent) === 'sink' && use.parent?.kind === 'member' ? use.parent : use;
  return sink.parent?.kind === 'member' ? sink.parent.name : '';
}

export function callThrough(use: Node): Call | undefined {
  return nameOf(use.parent) === 'sink' && use.parent ? callOn(use.parent) : callOn(use);
}

/** Whether code in other files can reach it. */
export function isReachable(unit: Unit, { name, role, modifiers, parent }: Variable): boolean {
  if (role === 'local')
    return (
      parent?.kind === 'file' &&
      (unit.isDart ? !name.startsWith('_') : modifiers.includes('export'))
    );
  return !/^[_#]/.test(name) && !modifiers.includes('private');
}
