// Reads from a class's source what its teardown leaves in an object's fields, and nothing else does.
import type { Member, TypeOutline } from '../rewriter/outline';
import type { Tokens } from '../rewriter/tokens';

const LITERALS = ['true', 'false', 'null'];
const RELEASES = ['close', 'cancel'];

/** A field that is set to a literal, or whose object has been closed or cancelled. */
export interface Mark {
  readonly field: string;
  /** One of the literals, or the name of the call. */
  readonly value: string;
}

/** The indexes at which a member names something of its own object. */
function usesOf(tokens: Tokens, { codeStart, end }: Member, name: string): number[] {
  const uses: number[] = [];
  for (let index = codeStart; index <= end; index++) {
    const isOwn = !tokens.is(index - 1, '.', '?.', '..') || tokens.is(index - 2, 'this');
    if (isOwn && tokens.is(index, name)) uses.push(index);
  }
  return uses;
}

/** What a use of a field does to it. An assignment of anything but a literal gives `=`. */
function effectAt(tokens: Tokens, use: number): string | undefined {
  if (tokens.is(use + 1, '=')) {
    const isLiteral = tokens.is(use + 2, ...LITERALS) && tokens.is(use + 3, ';');
    return isLiteral ? tokens.text(use + 2) : '=';
  }
  const dot = tokens.is(use + 1, '!') ? use + 2 : use + 1;
  const isRelease = tokens.is(dot, '.', '?.') && tokens.is(dot + 1, ...RELEASES);
  return isRelease ? tokens.text(dot + 1) : undefined;
}

/** The teardowns, and the private methods that only they call. */
function teardownCode(tokens: Tokens, type: TypeOutline, teardowns: readonly string[]): Member[] {
  const code = type.members.filter(({ name }) => teardowns.includes(name));
  const helpers = type.members.filter(({ kind, name }) => kind === 'function' && name[0] === '_');
  const isOnlyCalledByCode = (helper: Member): boolean => {
    const callers = type.members.filter((each) => usesOf(tokens, each, helper.name).length > 0);
    return !code.includes(helper) && callers.length > 0 && callers.every((it) => code.includes(it));
  };
  for (let next = helpers.find(isOnlyCalledByCode); next; next = helpers.find(isOnlyCalledByCode)) {
    code.push(next);
  }
  return code;
}

/** Whether a new object could show the effect before any teardown has run. */
function mayStartWith(tokens: Tokens, { body }: Member, effect: string): boolean {
  // An object's own subscription is cancelled by nobody else, but a controller may be handed in.
  if (effect === 'cancel') return false;
  if (body === undefined) return true;
  if (effect === 'close' || effect === 'null') {
    const call = tokens.find(body, '(', ';');
    return !(tokens.is(call, '(') && /^_?[A-Z]/.test(tokens.text(body + 1)));
  }
  return !tokens.is(body + 1, effect === 'true' ? 'false' : 'true');
}

export function marksOf(tokens: Tokens, type: TypeOutline, teardowns: readonly string[]): Mark[] {
  const code = teardownCode(tokens, type, teardowns);
  const others = type.members.filter((each) => !code.includes(each));
  const fields = type.members.filter(
    ({ kind, words }) => kind === 'variable' && !words.includes('static'),
  );
  return fields.flatMap((field) => {
    const effectsIn = (members: Member[]): (string | undefined)[] =>
      members.flatMap((each) => usesOf(tokens, each, field.name).map((it) => effectAt(tokens, it)));
    const elsewhere = effectsIn(others);
    const isMark = (effect: string | undefined): effect is string => {
      if (effect === undefined || effect === '=' || elsewhere.includes(effect)) return false;
      const mayBeAssigned = LITERALS.includes(effect) && elsewhere.includes('=');
      return !mayBeAssigned && !mayStartWith(tokens, field, effect);
    };
    return [...new Set(effectsIn(code))]
      .filter(isMark)
      .map((value) => ({ field: field.name, value }));
  });
}
