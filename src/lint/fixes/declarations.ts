// Edits that declare something: a field, an import, or a name.
import { outerRange, type Class } from '../tree';
import type { Unit } from '../unit';
import { insert, type Edit } from './edit';
import { Style } from './style';

/** An object of options, and a prototype, have no place to declare one. */
export const hasFields = ({ modifiers }: Class): boolean =>
  !modifiers.includes('options') && !modifiers.includes('prototype');

export function memberIndent(unit: Unit, owner: Class): string {
  const style = Style.of(unit);
  const first = hasFields(owner) && owner.children.find(({ start }) => style.startsLine(start));
  return first ? style.indentAt(first.start) : style.indentAt(owner.end - 1) + style.step;
}

/** Puts a field before all others, so that their initialisers can use it. */
export function addField(unit: Unit, owner: Class, declaration: string): Edit {
  const style = Style.of(unit);
  const [first] = owner.children;
  const opening = unit.text.slice(owner.bodyStart, first ? outerRange(first).start : owner.end);
  const comment = /^[ \t]*\/\/[^\r\n]*/.exec(opening)?.[0] ?? '';
  const needsBlankLine = first?.kind === 'function' && !/^\s*\n\s*\n/.test(opening);
  // Without a semicolon, a next member that starts with `[` or `*` would continue the field.
  const isAmbiguous = !opening.includes('\n') || /[[*]/.test(unit.text[first?.start ?? 0] ?? '');
  const ending = (isAmbiguous ? ';' : style.semicolon) + (needsBlankLine ? style.newline : '');
  const line = style.newline + memberIndent(unit, owner) + declaration;
  return insert(owner.bodyStart + comment.length, line + ending);
}

/** A name that the file does not use yet. */
export function freeName(unit: Unit, wanted: string): string {
  const words = unit.once('words', () => new Set(unit.text.match(/[\w$]+/g)));
  let name = wanted;
  for (let number = 2; words.has(name); number++) name = `${wanted}${number}`;
  return name;
}

/** A name for a new field, which no base and no subclass is likely to have. */
export function freeFieldName(unit: Unit, owner: Class, wanted: string, hasBase: boolean): string {
  if (unit.isDart) return isUsedIn(unit, owner, wanted) ? freeName(unit, wanted) : wanted;
  const isBase =
    owner.modifiers.includes('abstract') ||
    unit.classes.some(({ supers }) => supers.includes(owner.name));
  if (hasBase || isBase) return freeName(unit, `${wanted}Of${owner.name || 'Class'}`);
  return isUsedIn(unit, owner, wanted) ? freeName(unit, wanted) : wanted;
}

function isUsedIn(unit: Unit, owner: Class, name: string): boolean {
  const isRelated = (other: Class): boolean =>
    other === owner || other.supers.includes(owner.name) || owner.supers.includes(other.name);
  const word = new RegExp(`(?<![\\w$])${name}(?![\\w$])`);
  return unit.classes.filter(isRelated).some((each) => word.test(unit.textOf(each)));
}

/** Imports names in a script. It gives nothing if one of them means something else there. */
export function addImport(unit: Unit, module: string, wanted: string[]): Edit[] | undefined {
  const names = wanted.filter((name) => unit.moduleOf(name) !== module);
  if (names.length === 0) return [];
  if (names.some((name) => unit.moduleOf(name) || unit.mentionsOf(name).length > 0)) {
    return undefined;
  }
  const imports = [...unit.text.matchAll(/^[ \t]*import\s([^;'"]*?)\sfrom\s*(['"])(.*?)\2.*/gm)];
  const same = imports.find(([, list = '', , from]) => from === module && /^\{[^/]*\}$/.test(list));
  if (same) {
    const last = same[0].slice(0, same[0].indexOf('}')).replace(/[\s,]+$/, '');
    const separator = /\n[ \t]*(?=.*$)/.exec(last)?.[0].replace('\n', Style.of(unit).newline);
    const added = names.map((name) => `,${separator ?? ' '}${name}`).join('');
    return last.endsWith('{') ? undefined : [insert(same.index + last.length, added)];
  }
  const neighbour = imports.findLast(([, , , from = '']) => from <= module && from[0] !== '.');
  const above = neighbour ?? imports[0];
  if (!above) return undefined;
  const { newline, quote, semicolon } = Style.of(unit);
  const indent = /^[ \t]*/.exec(above[0])?.[0] ?? '';
  const line = `${indent}import { ${names.join(', ')} } from ${quote}${module}${quote}${semicolon}`;
  return [insert(above.index + above[0].length, newline + line)];
}

/** Imports `dart:async`. It gives nothing where the file cannot, as a part of a library cannot. */
export function importDartAsync(unit: Unit): Edit[] | undefined {
  if (/^import ['"]dart:async['"];/m.test(unit.text)) return [];
  const first = /^import /m.exec(unit.text);
  if (!first || unit.parsed.imports.has('dart:async')) return undefined;
  const { newline, quote } = Style.of(unit);
  const isAmongOwnKind = unit.text.startsWith('dart:', first.index + 'import "'.length);
  const gap = isAmongOwnKind ? newline : newline + newline;
  return [insert(first.index, `import ${quote}dart:async${quote};${gap}`)];
}
