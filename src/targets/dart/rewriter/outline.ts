// Finds a Dart file's directives, classes and members. It does not look into bodies.
import { Tokens } from './tokens';

const DIRECTIVES = ['library', 'import', 'export', 'part'];
const TYPE_KEYWORDS = ['class', 'mixin', 'enum', 'extension'];
const CLASS_MODIFIERS = ['abstract', 'base', 'final', 'interface', 'sealed'];
/** After a closing brace, one of these shows that it ended a literal in an initialiser list. */
const CONTINUATIONS = [',', ';', '{', '.', '?.', '..', '?', '??', ':', '[', 'as'];

/** A function, a constructor or a variable. Positions are token indexes. */
export interface Member {
  readonly name: string;
  /** Its first token, which may be that of an annotation. */
  readonly start: number;
  readonly nameAt: number;
  readonly kind: 'function' | 'constructor' | 'variable';
  /** The words before its name: its modifiers and its type. */
  readonly words: readonly string[];
  /** The `(` of its parameters. */
  readonly parameters: number | undefined;
  /** The `{` or the `=>` that begins its body, or the `=` of a variable. */
  readonly body: number | undefined;
  /** Where its code starts, which for a constructor may be its initialiser list. */
  readonly codeStart: number;
  readonly end: number;
}

export interface TypeOutline {
  readonly keyword: string;
  readonly name: string;
  /** What it extends, mixes in, implements, or is declared on. */
  readonly supertypes: readonly string[];
  readonly members: readonly Member[];
}

export interface Outline {
  readonly tokens: Tokens;
  /** What it imports, exports and has as parts, in every configuration. */
  readonly uris: string[];
  isPart: boolean;
  hasParts: boolean;
  /** Where another import may stand. */
  importOffset: number;
  readonly types: TypeOutline[];
  readonly topLevel: Member[];
}

export function outlineOf(source: string): Outline {
  const tokens = new Tokens(source);
  const outline: Outline = {
    tokens,
    uris: [],
    isPart: false,
    hasParts: false,
    importOffset: tokens.at(0).start,
    types: [],
    topLevel: [],
  };
  for (let index = 0; index < tokens.length;) index = readDeclaration(outline, index) + 1;
  return outline;
}

/** Returns the index of the declaration's last token. */
function readDeclaration(outline: Outline, first: number): number {
  const { tokens } = outline;
  const start = afterAnnotations(tokens, first);
  const isCall = tokens.is(start + 1, '(', '<', '=');
  if (tokens.is(start, ...DIRECTIVES) && !isCall) return readDirective(outline, start);
  if (tokens.is(start, 'typedef')) return tokens.find(start, ';');

  let keyword = start;
  while (tokens.is(keyword, ...CLASS_MODIFIERS)) keyword++;
  if (tokens.is(keyword, 'mixin') && tokens.is(keyword + 1, 'class')) keyword++;
  if (tokens.is(keyword, ...TYPE_KEYWORDS) && !tokens.is(keyword + 1, '(', '=')) {
    return readType(outline, keyword);
  }
  const member = readMember(tokens, first, '');
  outline.topLevel.push(member);
  return member.end;
}

function afterAnnotations(tokens: Tokens, start: number): number {
  let index = start;
  while (tokens.is(index, '@')) {
    index += 2;
    while (tokens.is(index, '.')) index += 2;
    index = tokens.afterTypeArguments(index);
    if (tokens.is(index, '(') && tokens.isAdjacent(index)) index = tokens.after(index);
  }
  return index;
}

function readDirective(outline: Outline, start: number): number {
  const { tokens } = outline;
  const end = tokens.find(start, ';');
  if (tokens.is(start, 'library')) outline.importOffset = tokens.at(end).end;
  if (tokens.is(start, 'part') && tokens.is(start + 1, 'of')) {
    outline.isPart = true;
    return end;
  }
  if (tokens.is(start, 'part')) outline.hasParts = true;
  for (let index = start; index < end; index = tokens.after(index)) {
    const token = tokens.at(index);
    const literal = tokens.source.slice(token.start, token.end);
    if (token.kind === 'string') outline.uris.push(literal.replace(/^r?['"]+|['"]+$/g, ''));
  }
  return end;
}

function readType(outline: Outline, keywordAt: number): number {
  const { tokens } = outline;
  const keyword = tokens.text(keywordAt);
  const open = tokens.find(keywordAt, '{', ';');
  const name = tokens.is(keywordAt + 1, 'on') ? '' : tokens.text(keywordAt + 1);
  const supertypes: string[] = [];
  for (let index = keywordAt + 1; index < open;) {
    if (tokens.isWord(index) && index > keywordAt + 1) supertypes.push(tokens.text(index));
    index = Math.max(tokens.after(index), tokens.afterTypeArguments(index));
  }

  const members: Member[] = [];
  const close = tokens.partner(open);
  // An enum's values come before its members, and are constants.
  const first = keyword === 'enum' ? tokens.find(open + 1, ';') + 1 : open + 1;
  for (let index = first; index < close;) {
    const member = readMember(tokens, index, name);
    members.push(member);
    index = member.end + 1;
  }
  outline.types.push({ keyword, name, supertypes, members });
  return Math.max(open, close);
}

/** Reads up to the token that ends a member's head. */
function readHead(tokens: Tokens, start: number): { nameAt: number; stop: number } {
  let nameAt = start;
  let index = start;
  while (index < tokens.length && !tokens.is(index, '{', '}', '=>', '=', ':', ';')) {
    if (tokens.is(index, 'operator') && !tokens.is(index + 1, '=', ';', '(')) {
      nameAt = index;
      index = tokens.find(index, '(');
      continue;
    }
    const isBodyModifier =
      tokens.is(index, 'async', 'sync') && tokens.is(index + 1, '{', '=>', '*');
    if (tokens.isWord(index) && !isBodyModifier) nameAt = index;
    index = Math.max(tokens.after(index), tokens.afterTypeArguments(index));
  }
  return { nameAt, stop: index };
}

function bodyAfterInitialisers(tokens: Tokens, colon: number): number {
  let index = tokens.find(colon, '{', ';');
  while (tokens.is(index, '{') && tokens.is(tokens.after(index), ...CONTINUATIONS)) {
    index = tokens.find(tokens.after(index), '{', ';');
  }
  return index;
}

function readMember(tokens: Tokens, first: number, className: string): Member {
  const start = afterAnnotations(tokens, first);
  const { nameAt, stop } = readHead(tokens, start);
  const name = tokens.text(nameAt);
  const words: string[] = [];
  for (let index = start; index < nameAt;) {
    if (tokens.isWord(index)) words.push(tokens.text(index));
    index = Math.max(tokens.after(index), tokens.afterTypeArguments(index));
  }
  const afterName = tokens.afterTypeArguments(nameAt + 1);
  const parameters = tokens.is(afterName, '(') ? afterName : undefined;
  const body = tokens.is(stop, ':') ? bodyAfterInitialisers(tokens, stop) : stop;
  const end = tokens.is(body, '{') ? tokens.partner(body) : tokens.find(body, ';');

  let kind: Member['kind'] = 'variable';
  if (parameters !== undefined || words.includes('get') || name === 'operator') kind = 'function';
  if (parameters !== undefined && (name === className || tokens.is(nameAt - 1, '.'))) {
    kind = 'constructor';
  }
  const hasBody = tokens.is(body, '{', '=>', '=');
  return {
    name,
    start: first,
    nameAt,
    kind,
    words,
    parameters,
    body: hasBody ? body : undefined,
    codeStart: stop,
    end: Math.max(start, end),
  };
}
