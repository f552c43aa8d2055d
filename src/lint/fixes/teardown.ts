// Edits that have a statement run in an owner's teardown.
import type { ClassOwner } from '../facts/owner';
import { outerRange, type Func, type Node } from '../tree';
import type { Unit } from '../unit';
import { memberIndent } from './declarations';
import { insert, replace, type Edit } from './edit';
import { Style } from './style';

/** `last` is after the teardown's own work, so that what it still emits is heard. */
export type Order = 'first' | 'last';

const handsOver = (text: string): boolean => /^(?:return\b|(?:await )?super\.)/.test(text);

/** Turns `=> expression` into a block. */
function intoArrow(unit: Unit, func: Func, body: Node, statement: string, order: Order): Edit {
  const style = Style.of(unit);
  const { start, end } = outerRange(body);
  const arrow = unit.text.lastIndexOf('=>', start);
  const comment = unit.text.slice(arrow + '=>'.length, start).trim();
  const expression = unit.text.slice(start, end);
  // The framework takes nothing from an effect's clean-up.
  const isResultUnused = func.type === 'void' || func.parent?.kind === 'return';
  const old = isResultUnused && !expression.startsWith('{') ? expression : `return ${expression}`;
  const statements = order === 'last' && !handsOver(old) ? [old, statement] : [statement, old];
  const block = style.block(style.indentAt(arrow), statements);
  const head = unit.isDart ? '' : '=> ';
  const range = { start: arrow, end: unit.isDart ? func.end : end };
  return replace(range, head + (comment ? `{ ${comment}${block.slice(1)}` : block));
}

function intoEmptyBlock(unit: Unit, body: Node, statement: string): Edit {
  const style = Style.of(unit);
  const indent = style.indentAt(body.start);
  const comments = unit.text.slice(body.start + 1, body.end - 1).trimEnd();
  return replace(body, `{${comments}${style.block(indent, [statement]).slice(1)}`);
}

export function intoFunction(unit: Unit, func: Func, statement: string, order: Order): Edit {
  const body = func.body as Node;
  if (body.kind !== 'block') return intoArrow(unit, func, body, statement, order);
  const style = Style.of(unit);
  const [first] = body.children;
  if (!first) return intoEmptyBlock(unit, body, statement);
  const next =
    order === 'first' ? first : body.children.find((each) => handsOver(unit.textOf(each)));
  return next
    ? style.before(next, statement)
    : style.after(body.children.at(-1) as Node, statement);
}

function headOf(unit: Unit, { node, teardownName, framework }: ClassOwner): string {
  if (unit.isDart) {
    const annotation = `@override${Style.of(unit).newline}${memberIndent(unit, node)}`;
    return `${annotation}${framework?.isAsync ? 'Future<void>' : 'void'} ${teardownName}()`;
  }
  if (unit.language === 'javascript') return `${teardownName}()`;
  const isInherited = node.supers.length > 0 && framework?.modules.length !== 0;
  const isMarked = isInherited && unit.once('overrides', () => /\boverride\b/.test(unit.text));
  return `${isMarked ? 'override ' : ''}${teardownName}(): void`;
}

function addTeardown(unit: Unit, owner: ClassOwner, statement: string): Edit | undefined {
  const { node, teardownName, framework } = owner;
  // It would hide the base's own teardown, and we cannot see whether there is one to call.
  if (!framework || framework.hook || owner.hasUnknownBase || unit.text[node.end - 1] !== '}')
    return undefined;
  // A mixin may have no base to call, and a member of that name may be abstract.
  if (node.modifiers.includes('mixin') || unit.memberOf(node, teardownName)) return undefined;
  const style = Style.of(unit);
  const indent = memberIndent(unit, node);
  const statements = [statement];
  if (framework.callsSuper) {
    statements.push(`${framework.isAsync ? 'return ' : ''}super.${teardownName}()`);
  }
  const end = unit.text.slice(0, node.end - 1).trimEnd().length;
  const isClosedOnOwnLine = unit.text.slice(end, node.end).includes('\n');
  const closing = isClosedOnOwnLine ? '' : style.newline + style.indentAt(node.start);
  const method = `${indent}${headOf(unit, owner)} ${style.block(indent, statements)}`;
  if (!node.modifiers.includes('options'))
    return insert(end, style.newline + style.newline + method + closing);
  // Where the last option has no comma, it goes first, so that no comment is in the way of one.
  return insert(unit.text[end - 1] === ',' ? end : node.bodyStart, `${style.newline}${method},`);
}

/** The teardown is added if there is none. */
export function intoTeardown(
  unit: Unit,
  owner: ClassOwner,
  statement: string,
  order: Order = 'last',
): Edit | undefined {
  const { teardown } = owner;
  return teardown
    ? intoFunction(unit, teardown, statement, order)
    : addTeardown(unit, owner, statement);
}
