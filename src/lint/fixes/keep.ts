// Fixes that keep a subscription or a listener, so that it can be released.
import { memberAround, whereToRelease, type Owner } from '../owners';
import type { Subscription } from '../subscriptions';
import {
  around,
  between,
  contains,
  descendants,
  nameOf,
  receiverOf,
  resultsOf,
  type Class,
  type Func,
  type Node,
  type Variable,
} from '../tree';
import type { Unit } from '../unit';
import { insert, type Edit, type Fix } from './edit';
import { Style } from './style';
import { addField, freeName, releaseInTeardown } from './teardown';

const statementOf = ({ parent }: Node): Node | undefined =>
  parent?.kind === 'statement' ? parent : undefined;
const isInBlock = (statement: Node | undefined): statement is Node =>
  statement?.parent?.kind === 'block' || statement?.parent?.kind === 'file';

/** Inside a plain `function`, `this` is something else. */
function seesInstance(unit: Unit, node: Node): boolean {
  const member = memberAround(node);
  return (
    unit.isDart ||
    between(node, member).every(
      (each) => each.kind !== 'function' || each.role === 'arrow' || each.parent === member,
    )
  );
}

/** `sub?.cancel()`, or without the `?` where Dart would warn of it. */
function cancelling(unit: Unit, { name, role, type }: Variable, release: string): string {
  return `${role === 'field' && !unit.isDart ? 'this.' : ''}${name}${unit.isDart && !type.endsWith('?') ? '' : '?'}.${release}()`;
}

/** A list in the class, which its teardown empties. A list that an earlier fix made is used again. */
function makeList(
  unit: Unit,
  owner: Owner,
  wanted: string,
  declare: (name: string) => string,
  empty: (name: string) => string,
): { name: string; edits: Edit[] } | undefined {
  const node = owner.node as Class;
  const earlier = node.children.find(
    (each) =>
      each.kind === 'variable' &&
      unit.textOf(each).startsWith(declare(each.name)) &&
      owner.teardown &&
      unit.textOf(owner.teardown).includes(empty(each.name)),
  );
  if (earlier?.kind === 'variable') return { name: earlier.name, edits: [] };
  const name =
    unit.memberOf(node, wanted) ||
    owner.hasUnknownBase ||
    unit.mentionsOf(wanted).some((use) => contains(node, use))
      ? freeName(unit, owner.hasUnknownBase ? `${wanted}Of${node.name}` : wanted)
      : wanted;
  const emptying = releaseInTeardown(unit, owner, '', empty(name));
  const isConst = node.children.some(
    (each) => each.kind === 'function' && each.modifiers.includes('const'),
  );
  return emptying && !isConst && !node.modifiers.includes('extension')
    ? { name, edits: [addField(unit, node, declare(name)), ...emptying.edits] }
    : undefined;
}

const listIn: typeof makeList = (unit, owner, wanted, ...words) =>
  unit.onceFor(owner.node, `list ${wanted}`, () => makeList(unit, owner, wanted, ...words));

function keepInClass(
  unit: Unit,
  { call, release }: Subscription,
  owner: Owner,
): Edit[] | undefined {
  if (!statementOf(call)) return undefined;
  if (unit.isDart) {
    // A list of functions needs no import, which a part of a library could not have.
    const list = listIn(
      unit,
      owner,
      '_cancellers',
      (name) => `final ${name} = <Future<void> Function()>[]`,
      (name) => `while (${name}.isNotEmpty) ${name}.removeLast()()`,
    );
    return (
      list && [...list.edits, insert(call.start, `${list.name}.add(`), insert(call.end, '.cancel)')]
    );
  }
  const declare = (name: string): string =>
    unit.language === 'typescript'
      ? `private readonly ${name}: { ${release}(): unknown }[] = []`
      : `${name} = []`;
  const list = listIn(
    unit,
    owner,
    release === 'cancel' ? 'listening' : 'subscriptions',
    declare,
    (name) => `for (const each of this.${name}.splice(0)) each.${release}()`,
  );
  return (
    list && [...list.edits, insert(call.start, `this.${list.name}.push(`), insert(call.end, ')')]
  );
}

/** Gives a listener's handler a name, if it has none, and says how to remove it. */
function naming(
  unit: Unit,
  { call, source, release }: Subscription,
  statement: Node,
): { edits: Edit[]; removal: string } | undefined {
  const [type, handler, options] = call.args as [Node, Node, Node | undefined];
  if (receiverOf(call) !== source || descendants(source).some(({ kind }) => kind === 'call'))
    return undefined;
  const isStable = handler.kind === 'name' || handler.kind === 'member';
  const name = isStable ? unit.textOf(handler) : freeName(unit, 'listener');
  // Away from the call, its parameters lose the types that they got from it.
  const needsType =
    unit.language === 'typescript' &&
    handler.kind === 'function' &&
    handler.parameters.some((each) => !each.type);
  const eventMap = { window: 'WindowEventMap', document: 'DocumentEventMap' }[unit.textOf(source)];
  const annotation = !needsType
    ? ''
    : eventMap
      ? `: (event: ${eventMap}[${unit.textOf(type)}]) => void`
      : release === 'removeEventListener'
        ? ': EventListener'
        : ': (...args: any[]) => void';
  const edits = isStable
    ? []
    : [
        Style.of(unit).before(statement, `const ${name}${annotation} = ${unit.textOf(handler)}`),
        { start: handler.start, end: handler.end, text: name },
      ];
  const capture =
    options &&
    /true/.test(
      unit.textOf(
        options.kind === 'object'
          ? (options.children.find((each) => each.kind === 'property' && each.name === 'capture') ??
              type)
          : options,
      ),
    )
      ? ', true'
      : '';
  return {
    edits,
    removal: `${unit.textOf(source)}.${nameOf(call) === 'on' ? 'off' : release}(${unit.textOf(type)}, ${name}${capture})`,
  };
}

function keepListenerInClass(
  unit: Unit,
  subscription: Subscription,
  owner: Owner,
): Edit[] | undefined {
  const statement = statementOf(subscription.call);
  const named = isInBlock(statement) ? naming(unit, subscription, statement) : undefined;
  const declare = (name: string): string =>
    unit.language === 'typescript'
      ? `private readonly ${name}: (() => void)[] = []`
      : `${name} = []`;
  const list = listIn(
    unit,
    owner,
    'removers',
    declare,
    (name) => `for (const remove of this.${name}.splice(0)) remove()`,
  );
  return (
    named &&
    list &&
    statement && [
      ...list.edits,
      ...named.edits,
      Style.of(unit).after(statement, `this.${list.name}.push(() => ${named.removal})`),
    ]
  );
}

function keepInEffect(unit: Unit, subscription: Subscription, owner: Owner): Edit[] | undefined {
  const { call, release, isListener, fate } = subscription;
  const effect = owner.node as Func;
  const statement = between(call, effect.body).at(-1) ?? call;
  const isKept = call.parent?.kind === 'variable' && call.parent === statement;
  if (!isKept && statementOf(call) !== statement) return undefined;
  const name = call.parent?.kind === 'variable' ? call.parent.name : freeName(unit, 'subscription');
  const keeping = unit.isDart ? 'final' : 'const';
  const kept = isListener
    ? naming(unit, subscription, statement)
    : {
        edits:
          isKept || fate.kind === 'stored' ? [] : [insert(call.start, `${keeping} ${name} = `)],
        removal: `${name}.${release}()`,
      };
  const last = effect.body?.children.at(-1) as Node;
  if (!kept || resultsOf(effect).some(({ start }) => start < last.start && start > call.start))
    return undefined;
  const style = Style.of(unit);
  const cleanUp =
    owner.teardown && contains(last, owner.teardown)
      ? releaseInTeardown(unit, owner, '', kept.removal)?.edits
      : last.kind === 'return'
        ? undefined
        : [
            style.after(
              last,
              `return () ${unit.isDart ? '' : '=> '}${style.block(style.indentAt(last.start), [kept.removal])}`,
            ),
          ];
  return cleanUp && [...kept.edits, ...cleanUp];
}

export function keepAndCancel(unit: Unit, subscription: Subscription): Fix | undefined {
  const { call, owner, fate, release, isListener } = subscription;
  if (!owner || fate.kind === 'handed-on') return undefined;
  const title = `${isListener ? 'Remove' : 'Cancel'} it ${whereToRelease(owner)}`;
  if (owner.node.kind === 'class' && fate.kind === 'stored' && fate.variable.role === 'field') {
    const { variable, isCollected } = fate;
    const isList = /\[\]|List|Array/.test(
      variable.type + (variable.value ? unit.textOf(variable.value) : ''),
    );
    const each = unit.isDart
      ? `for (final each in ${variable.name}) each.${release}()`
      : `for (const each of this.${variable.name}) each.${release}()`;
    const isUnset =
      unit.isDart &&
      variable.modifiers.includes('late') &&
      !variable.value &&
      between(call, memberAround(call)).some(
        ({ kind }) => kind === 'branch' || kind === 'function',
      );
    return isUnset
      ? undefined
      : releaseInTeardown(
          unit,
          owner,
          title,
          isCollected && isList ? each : cancelling(unit, variable, release),
        );
  }
  const keep =
    owner.node.kind === 'function' ? keepInEffect : isListener ? keepListenerInClass : keepInClass;
  const edits =
    owner.node.kind === 'function' || seesInstance(unit, call)
      ? keep(unit, subscription, owner)
      : undefined;
  return edits && { title, edits };
}

export function cancelFirst(unit: Unit, { fate, release }: Subscription): Fix | undefined {
  const statement =
    fate.kind === 'stored' && fate.by.kind === 'assign' ? statementOf(fate.by) : undefined;
  // Reading a `late` variable before it is set throws.
  if (
    fate.kind !== 'stored' ||
    !isInBlock(statement) ||
    (unit.isDart && !fate.variable.type.endsWith('?'))
  )
    return undefined;
  return {
    title: `Cancel the last '${fate.variable.name}' first`,
    edits: [Style.of(unit).before(statement, cancelling(unit, fate.variable, release))],
  };
}

/** Puts the function that is added into a field, and uses that field for the removal too. */
export function shareHandler(unit: Unit, added: Node | undefined, removed: Node): Fix | undefined {
  const owner = added && around(added, 'class');
  if (!added || !owner || !seesInstance(unit, added) || !seesInstance(unit, removed))
    return undefined;
  const replace = ({ start, end }: Node, text: string): Edit => ({ start, end, text });
  const title = 'Add and remove the same function';
  const capturesLocal = descendants(added).some((each) => {
    const declaration = unit.declarationOf(each);
    return (
      each.kind === 'name' &&
      declaration &&
      around(declaration, 'function') !== undefined &&
      !contains(added, declaration)
    );
  });
  const losesTypes =
    added.kind === 'function' &&
    unit.language !== 'javascript' &&
    added.parameters.some(({ type }) => !type);
  if (capturesLocal || losesTypes) return undefined;
  if (added.kind === 'name' || added.kind === 'member')
    return { title, edits: [replace(removed, unit.textOf(added))] };

  const bound = added.kind === 'call' ? receiverOf(added) : undefined;
  // A field that is made first cannot bind a later one.
  if (bound && unit.declarationOf(bound)?.kind !== 'function') return undefined;
  const base = nameOf(bound).replace(/^[_#]/, '');
  const name = freeName(
    unit,
    unit.isDart
      ? '_listener'
      : base
        ? `bound${base.charAt(0).toUpperCase()}${base.slice(1)}`
        : 'listener',
  );
  const keyword = { dart: 'late final ', typescript: 'private readonly ', javascript: '' }[
    unit.language
  ];
  const use = unit.isDart ? name : `this.${name}`;
  return {
    title,
    edits: [
      addField(unit, owner, `${keyword}${name} = ${unit.textOf(added)}`),
      replace(added, use),
      replace(removed, use),
    ],
  };
}
