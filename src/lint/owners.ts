// Things with a lifetime: classes that are torn down, and React effects.
import { FINAL_TEARDOWNS, REOPENING_METHODS } from '../../instrumentation/protocol/teardown-names';
import {
  around,
  between,
  contains,
  descendants,
  nameOf,
  resultsOf,
  type Class,
  type Func,
  type Node,
} from './tree';
import type { Unit } from './unit';

const TEARDOWNS = [
  ...FINAL_TEARDOWNS,
  '[Symbol.dispose]',
  '[Symbol.asyncDispose]',
  'onClose',
  'onRemove',
  'close',
];

/** Classes of frameworks, and the method that the framework calls at their end. */
const BASES: [dart: boolean, base: RegExp, teardown: string][] = [
  [true, /^(?:State|ConsumerState|ChangeNotifier|ValueNotifier|StateNotifier)$/, 'dispose'],
  [true, /^(?:Bloc|Cubit|HydratedBloc|HydratedCubit)$/, 'close'],
  [true, /^GetxController$/, 'onClose'],
  [false, /^(?:React\.)?(?:Pure)?Component$/, 'componentWillUnmount'],
  [false, /^(?:HTML\w*Element|LitElement)$/, 'disconnectedCallback'],
];

export interface Owner {
  readonly node: Class | Func;
  readonly name: string;
  /** `dispose`, or for an effect `cleanup`. */
  readonly teardownName: string;
  /** Its own teardown, if it has one. */
  readonly teardown: Func | undefined;
  /** Its teardowns, and all that they call or hand on in this file. */
  readonly cleanUps: readonly Func[];
  /** A component or a widget's state, whose streams are for its own view. */
  readonly isView: boolean;
  /** It extends a class that we cannot see, which may release things for it. */
  readonly hasUnknownBase: boolean;
}

const isEffect = ({ parent }: Func): boolean =>
  parent?.kind === 'call' && /^use(?:Layout|Isomorphic\w*)?Effect$/.test(nameOf(parent));

function withCallees(unit: Unit, roots: Func[]): Func[] {
  const found = new Set(roots);
  for (const func of found) {
    for (const node of descendants(func)) {
      const called =
        node.kind === 'name' || node.kind === 'member' ? unit.functionOf(node) : undefined;
      if (called) found.add(called);
    }
  }
  return [...found];
}

/** It is made once, and lasts as long as the program. */
function isSingleton(unit: Unit, node: Class): boolean {
  const isRoot =
    /^(?:App(?:Root)?|Root|MyApp|_?(?:My|Main|Root)?App\w*State)(?:Component|Module)?$/.test(
      node.name,
    ) ||
    node.decorators.some((text) =>
      /^@NgModule|selector:\s*['"]\w+-root['"]|providedIn:\s*['"](?:root|platform)|^@(?:lazy)?[sS]ingleton/.test(
        text,
      ),
    );
  return (
    isRoot ||
    node.children.some(
      (each) =>
        each.kind === 'variable' &&
        each.modifiers.includes('static') &&
        (each.type.replace('?', '') === node.name || /^_?(?:instance|singleton)$/.test(each.name)),
    )
  );
}

function classOwner(unit: Unit, node: Class): Owner | undefined {
  const methods = TEARDOWNS.flatMap((name) => {
    const member = unit.memberOf(node, name);
    const func =
      member?.kind === 'variable'
        ? member.value?.kind === 'function'
          ? member.value
          : undefined
        : member;
    return func?.body && func.role !== 'getter' && !member?.modifiers.includes('static')
      ? [{ name, func }]
      : [];
  });
  const [base = ''] = node.supers;
  const isAngular =
    node.decorators.some((text) => /^@(?:Component|Directive|Pipe)\b/.test(text)) &&
    unit.imports(/^@angular\//);
  const framework = isAngular
    ? 'ngOnDestroy'
    : BASES.find(([isDart, pattern]) => isDart === unit.isDart && pattern.test(base))?.[2];
  // `close` may only hide a thing that can be opened again, and `onClose` is most often a handler.
  const isFinal = (name: string): boolean =>
    name === 'close'
      ? !REOPENING_METHODS.some((each) => unit.memberOf(node, each))
      : !['onClose', 'onRemove'].includes(name);
  const teardownName = framework ?? methods.find(({ name }) => isFinal(name))?.name;
  if (
    !teardownName ||
    isSingleton(unit, node) ||
    node.decorators.some((text) => /Unsubscribe|UntilDestroy/.test(text))
  )
    return undefined;

  const registered = unit
    .callsIn(node, 'onDestroy', 'onDispose')
    .flatMap(({ args }) => unit.functionOf(args[0]) ?? []);
  const alsoEnding = ['deactivate', 'stop', 'disconnect', 'detach', 'unmount']
    .flatMap((name) => unit.memberOf(node, name) ?? [])
    .filter((each) => each.kind === 'function');
  return {
    node,
    name: node.name || 'This class',
    teardownName,
    teardown: methods.find(({ name }) => name === teardownName)?.func,
    cleanUps: withCallees(unit, [...methods.map(({ func }) => func), ...registered, ...alsoEnding]),
    isView: isAngular || /(?:State|Component|Element)$/.test(base),
    hasUnknownBase: base !== '' && (isAngular || !framework),
  };
}

function effectOwner(unit: Unit, node: Func): Owner | undefined {
  const results = resultsOf(node);
  const cleanUps = results.flatMap((each) => unit.functionOf(each) ?? []);
  // An effect that returns something else hands its clean-up to that.
  if (
    node.body?.kind !== 'block' ||
    cleanUps.length <
      results.filter((each) => !/^(?:null|undefined)$/.test(unit.textOf(each))).length
  )
    return undefined;
  return {
    node,
    name: 'This effect',
    teardownName: 'cleanup',
    teardown: cleanUps.at(-1),
    cleanUps: withCallees(unit, cleanUps),
    isView: true,
    hasUnknownBase: false,
  };
}

export function ownerFor(unit: Unit, node: Class | Func): Owner | undefined {
  return unit.onceFor(node, 'owner', () =>
    node.kind === 'class' ? classOwner(unit, node) : effectOwner(unit, node),
  );
}

/** The member of a class that a node is in. */
export function memberAround(node: Node): Node | undefined {
  const owner = around(node, 'class');
  return owner && (between(node, owner).at(-1) ?? node);
}

export function ownerOf(unit: Unit, node: Node): Owner | undefined {
  const outer = between(node, undefined).find(
    (each) => each.kind === 'class' || (each.kind === 'function' && isEffect(each)),
  ) as Class | Func | undefined;
  const member = outer?.kind === 'class' ? memberAround(node) : undefined;
  const isStatic =
    (member?.kind === 'function' || member?.kind === 'variable') &&
    member.modifiers.some((word) => word === 'static' || word === 'factory');
  return outer && !isStatic ? ownerFor(unit, outer) : undefined;
}

export const isInCleanUp = ({ cleanUps }: Owner, node: Node): boolean =>
  cleanUps.some((func) => contains(func, node));

/** The words for where a thing should be released. */
export const whereToRelease = ({ teardownName }: Owner): string =>
  teardownName === 'cleanup'
    ? 'in a cleanup function that the effect returns'
    : `in ${teardownName}()`;
