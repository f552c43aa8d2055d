// Classes that are not written with `class`. The tree gets a class for each, so that `this`
// resolves.
import { VUE_HOOKS } from '../../instrumentation/catalogue/frameworks';
import { make, nameOf, type Class, type Func, type Node } from './tree';

/** For `name() {}` and `name: function () {}`. */
function methodIn(member: Node): Func | undefined {
  if (member.kind === 'function') return member;
  if (member.kind !== 'property' || member.value?.kind !== 'function') return undefined;
  return member.value.role === 'arrow'
    ? undefined
    : Object.assign(member.value, { name: member.name });
}

/** A directive has hooks of the same names, which are given their element. */
function isVueOptions(node: Node, isInComponentFile: boolean): boolean {
  const isHook = (member: Node): boolean => {
    const func = member.kind === 'property' ? member.value : member;
    const name = member.kind === 'property' || member.kind === 'function' ? member.name : '';
    if (name === 'methods') return isInComponentFile;
    return VUE_HOOKS.includes(name) && func?.kind === 'function' && func.parameters.length === 0;
  };
  return node.children.some(isHook);
}

/** A watcher runs at each change, as a setter does. */
const ROLES: Record<string, Func['role']> = {
  methods: 'method',
  computed: 'getter',
  watch: 'setter',
};

function vueMembers(member: Node): Node[] {
  const role = member.kind === 'property' ? ROLES[member.name] : undefined;
  const group = member.kind === 'property' && role ? member.value : undefined;
  if (group?.kind !== 'object') return [withRole(member, 'method')];
  return group.children.map((each) => withRole(each, role as Func['role']));
}

function withRole(member: Node, role: Func['role']): Node {
  const method = methodIn(member);
  return method ? Object.assign(method, { role }) : member;
}

/** The modifier `options` says that its members are separated by commas. */
export function asVueClass(node: Node, isInComponentFile: boolean): Class | undefined {
  if (!isVueOptions(node, isInComponentFile)) return undefined;
  const fields = {
    name: '',
    supers: [],
    decorators: [],
    modifiers: ['options'],
    bodyStart: node.start + 1,
  };
  return make('class', node.start, node.end, node.children.flatMap(vueMembers), fields);
}

/** For `A.prototype.name = function () {}`, the class's name and the method. */
function prototypeMethod({ kind, children: [step] }: Node): [string, Func] | undefined {
  if (kind !== 'statement' || step?.kind !== 'assign' || step.value.kind !== 'function')
    return undefined;
  const { target, value } = step;
  if (target.kind !== 'member' || target.object.kind !== 'member') return undefined;
  if (target.object.name !== 'prototype' || value.role === 'arrow') return undefined;
  return [
    nameOf(target.object.object),
    Object.assign(value, { name: target.name, role: 'method' as const }),
  ];
}

/** Each run of assignments to one prototype becomes a class, with the modifier `prototype`. */
export function withPrototypeClasses(statements: Node[]): Node[] {
  const result: Node[] = [];
  for (const statement of statements) {
    const [name, method] = prototypeMethod(statement) ?? [];
    const last = result.at(-1);
    if (!name || !method) {
      result.push(statement);
    } else if (
      last?.kind === 'class' &&
      last.name === name &&
      last.modifiers.includes('prototype')
    ) {
      last.children.push(method);
      last.end = statement.end;
      method.parent = last;
    } else {
      const { start, end } = statement;
      const fields = {
        name,
        supers: [],
        decorators: [],
        modifiers: ['prototype'],
        bodyStart: start,
      };
      result.push(make('class', start, end, [method], fields));
    }
  }
  return result;
}
