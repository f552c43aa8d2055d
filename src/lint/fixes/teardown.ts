import type { Owner } from '../owners';
import type { Class, Func } from '../tree';
import type { Unit } from '../unit';
import { insert, type Edit, type Fix } from './edit';
import { Style } from './style';

function intoFunction(
  unit: Unit,
  func: Func,
  statement: string,
  isLast: boolean,
): Edit[] | undefined {
  const style = Style.of(unit);
  const { body } = func;
  const indent = style.indentAt(func.body?.start ?? func.start);
  if (!body) return undefined;
  if (body.kind !== 'block') {
    const arrow = unit.text.lastIndexOf('=>', body.start);
    const expression = unit.text
      .slice(arrow + 2, func.end)
      .trim()
      .replace(/;$/, '');
    const last = `${func.type === 'void' ? '' : 'return '}${expression}`;
    const statements = isLast && func.type === 'void' ? [last, statement] : [statement, last];
    return [
      {
        start: arrow,
        end: func.end,
        text: `${unit.isDart ? '' : '=> '}${style.block(style.indentAt(arrow), statements)}`,
      },
    ];
  }
  const statements = body.children;
  // What closes a controller goes after the events that the teardown may still add, and before it hands over.
  const next = isLast
    ? statements.find((each) => /^(?:return\b|(?:await )?super\.)/.test(unit.textOf(each)))
    : statements[0];
  if (next) return [style.before(next, statement)];
  const previous = statements.at(-1);
  if (previous) return [style.after(previous, statement)];
  const isEmpty = /^\{\s*\}$/.test(unit.textOf(body));
  return [
    isEmpty
      ? { start: body.start, end: body.end, text: style.block(indent, [statement]) }
      : insert(
          body.start + 1,
          `${style.newline}${indent}${style.step}${statement}${style.semicolon}${style.newline}`,
        ),
  ];
}

function memberIndent(unit: Unit, owner: Class): string {
  const style = Style.of(unit);
  return style.indentAt(owner.end - 1) + style.step;
}

function newTeardown(
  unit: Unit,
  { node, teardownName: name, hasUnknownBase }: Owner,
  statement: string,
): Edit[] | undefined {
  // It would hide the base's own teardown, and we cannot see whether there is one to call.
  if (node.kind !== 'class' || hasUnknownBase || unit.text[node.end - 1] !== '}') return undefined;
  const style = Style.of(unit);
  const indent = memberIndent(unit, node);
  const isLit = node.supers[0] === 'LitElement';
  const isOverriding =
    unit.language === 'typescript' &&
    (isLit || name === 'componentWillUnmount') &&
    unit.once('overrides', () => /\boverride\b/.test(unit.text));
  const head = unit.isDart
    ? `@override${style.newline}${indent}${name === 'close' ? 'Future<void>' : 'void'} ${name}()`
    : `${isOverriding ? 'override ' : ''}${name}()${unit.language === 'typescript' ? ': void' : ''}`;
  const rest = unit.isDart || isLit ? [`${name === 'close' ? 'return ' : ''}super.${name}()`] : [];
  const end = unit.text.slice(0, node.end - 1).trimEnd().length;
  const closing = unit.text.slice(end, node.end - 1).includes('\n')
    ? ''
    : style.newline + style.indentAt(node.start);
  return [
    insert(
      end,
      `${style.newline}${style.newline}${indent}${head} ${style.block(indent, [statement, ...rest])}${closing}`,
    ),
  ];
}

/** Has a statement run in an owner's teardown, which is added if there is none. */
export function releaseInTeardown(
  unit: Unit,
  owner: Owner,
  title: string,
  statement: string,
  { isLast = false } = {},
): Fix | undefined {
  const edits = owner.teardown
    ? intoFunction(unit, owner.teardown, statement, isLast)
    : newTeardown(unit, owner, statement);
  return edits && { title, edits };
}

/** Puts a field before all others, so that their initialisers can use it. */
export function addField(unit: Unit, owner: Class, declaration: string): Edit {
  const style = Style.of(unit);
  const [first] = owner.children;
  const gap =
    first?.kind === 'function' && !/^\s*\n\s*\n/.test(unit.text.slice(owner.bodyStart, first.start))
      ? style.newline
      : '';
  return insert(
    owner.bodyStart,
    `${style.newline}${memberIndent(unit, owner)}${declaration}${style.semicolon || (first && style.gapBefore(first) === ' ' ? ';' : '')}${gap}`,
  );
}

/** A name that the file does not use yet. */
export function freeName(unit: Unit, wanted: string): string {
  const words = unit.once('words', () => new Set(unit.text.match(/[\w$]+/g)));
  let name = wanted;
  for (let number = 2; words.has(name); number++) name = `${wanted}${number}`;
  return name;
}
