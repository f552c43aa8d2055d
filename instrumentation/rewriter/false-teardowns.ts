// A method can have a teardown's name, and yet leave its object in use.
import type * as t from '@babel/types';
import { plainName, textOf } from './plain-names';
import { calleeName, isCall, isFunction, isMember, memberName, walk, type Path } from './syntax';

const LOOK_UPS = new Set(['get', 'has', 'delete', 'indexOf', 'includes', 'splice']);

function isKey({ node, parent }: Path): boolean {
  const holder = parent?.node;
  if (!holder) return false;
  if (isMember(holder)) return holder.computed && holder.property === node;
  if (isCall(holder)) return LOOK_UPS.has(calleeName(holder) ?? '') && holder.arguments[0] === node;
  // As in `this.items.filter((item) => item.id !== id)`.
  const isComparison = holder.type === 'BinaryExpression' && /^[!=]==?$/.test(holder.operator);
  return isComparison && parent?.parent?.node.type === 'ArrowFunctionExpression';
}

/** As `destroy(id)`, which ends one of the object's entries. */
export function endsOneEntry(path: Path<t.Function>): boolean {
  const [parameter] = path.node.params;
  if (parameter?.type !== 'Identifier' || parameter.optional) return false;
  let found = false;
  walk(path, (each) => {
    found ||= each.node.type === 'Identifier' && each.node.name === parameter.name && isKey(each);
  });
  return found;
}

/** Each field of `this` that a function sets to true or false, such as `this.isOpen = false`. */
function flagsSetBy(path: Path): Map<string, boolean> {
  const flags = new Map<string, boolean>();
  walk(path, ({ node }) => {
    if (node.type !== 'AssignmentExpression' || node.right.type !== 'BooleanLiteral') return;
    const name = plainName(node.left);
    if (name?.root.startsWith('this')) flags.set(textOf(name), node.right.value);
  });
  return flags;
}

/** Whether another method of the class sets back a flag that the method of this name sets. */
export function isUndone(body: Path, name: string): boolean {
  const methods: Path[] = [];
  walk(body, (path) => {
    if (isFunction(path.node) && memberName(path) !== undefined) methods.push(path);
    return !isFunction(path.node);
  });
  const closing = methods.find((method) => memberName(method) === name);
  const flags = closing ? [...flagsSetBy(closing)] : [];
  return methods.some(
    (method) =>
      method !== closing && flags.some(([flag, value]) => flagsSetBy(method).get(flag) === !value),
  );
}
