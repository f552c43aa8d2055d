// What is put around each kind of call. A rule says whether the call was its own.
import type { Call } from './call';
import { endsExpression, isValue } from './chains';
import { HOOKS } from './file';
import {
  FUTURE_METHODS,
  GENERIC_METHODS,
  OPAQUE_OPERATORS,
  SCRIPT_READERS,
  STARTERS,
  STATE_CHANGES,
  STREAM_CONSTRUCTORS,
  WAITS,
} from './vocabulary';

export type Rule = (call: Call) => boolean;

const TYPED = `const ${HOOKS}.Typed()`;

const listen: Rule = (call) => {
  if (call.name !== 'listen' || call.opener === undefined) return false;
  const { closedChain, end } = call;
  const site = call.site();
  if (closedChain) {
    const isOnThis = closedChain.start === call.index && call.within.isMethod;
    if (isOnThis)
      call.wrap(call.index, end, `${HOOKS}.after(${HOOKS}.receiver(this, ${site}), `, ')');
    call.passReceiver('receiver', site);
    call.wrap(closedChain.start, end, `${HOOKS}.Result(`, `).listened(${site}, ${call.owner})`);
  } else {
    call.wrap(end, end, '', `.$listened(${TYPED}, ${site}, ${call.owner})`);
  }
  return true;
};

const awaitFor: Rule = (call) => {
  const { name, tokens, index } = call;
  if (name !== 'await' || !tokens.is(index + 1, 'for')) return false;
  const first = tokens.find(index + 3, 'in') + 1;
  const site = call.site({ waits: 'done' }, 'await for');
  call.passThrough(first, tokens.partner(index + 2) - 1, 'looped', site, call.owner);
  return true;
};

/**
 * A generic method needs the type that its context asks for, so its result goes through a function.
 * Any other goes through a `Result`, which keeps its own type.
 */
function passResult(call: Call, start: number, hook: string, ...more: string[]): void {
  const { name, opener, end, within } = call;
  const isGeneric =
    GENERIC_METHODS.includes(name) || within.rewrite.program.declarations.genericMethods.has(name);
  if (isGeneric && opener !== undefined) call.passThrough(start, end, hook, ...more);
  else call.wrap(start, end, `${HOOKS}.Result(`, `).${hook}Here(${more.join(', ')})`);
}

/** A `timeout` on a wait's future gives up the wait, and leaves its subscription. */
function wrapTimeout(call: Call, start: number, site: string): void {
  const { tokens, end } = call;
  if (!tokens.is(end + 2, 'timeout') || !tokens.is(end + 3, '(')) return;
  call.passThrough(start, tokens.partner(end + 3), 'limited', site);
}

const wait: Rule = (call) => {
  const { name, tokens, end, within } = call;
  const { waits, isGetter = false, isCommon } = WAITS.get(name) ?? {};
  if (!waits || isGetter !== (call.opener === undefined) || !call.receiver) return false;
  const start = call.closedChain?.start;
  if (start === undefined) return false;
  const isChained = tokens.is(end + 1, '.') && tokens.is(end + 2, ...FUTURE_METHODS);
  if (isCommon && !isChained && !tokens.is(start - 1, 'await')) return false;

  const site = call.site({ waits });
  // Only `forEach` has a handler, which an owner could be left behind in.
  const isNested = tokens.parent(start) !== within.member.body;
  const owner = name === 'forEach' ? within.cheapOwnerAt(call.offset, isNested) : 'null';
  call.passReceiver('receiver', site);
  passResult(call, start, 'waited', site, owner);
  if (isChained) wrapTimeout(call, start, site);
  return true;
};

const operator: Rule = (call) => {
  const { name, opener, within } = call;
  const { operators } = within.rewrite.program.declarations;
  if (opener === undefined || !(OPAQUE_OPERATORS.includes(name) || operators.has(name)))
    return false;
  const start = call.closedChain?.start;
  if (start === undefined || !call.receiver) return false;
  const site = call.site();
  call.passReceiver('receiver', site);
  passResult(call, start, 'operated', site);
  return true;
};

const stateChange: Rule = (call) => {
  if (call.opener === undefined) return false;
  if (call.name === 'add') return call.passReceiver('filled', call.site());
  return STATE_CHANGES.includes(call.name) && call.passReceiver('touched', call.site());
};

/** A cascade keeps both the type that the context asks for and the type of the new object. */
function afterConstruction(call: Call, hook: string, ...more: string[]): boolean {
  const start = call.closedChain?.start;
  if (start === undefined || call.tokens.is(start, 'const')) return false;
  call.wrap(start, call.end, '(', `..$${hook}(${[TYPED, ...more].join(', ')}))`);
  return true;
}

const construction: Rule = (call) => {
  const { opener, qualifiedName, name, tokens } = call;
  if (opener === undefined) return false;
  const { catalogue, declarations } = call.within.rewrite.program;
  const siteWith = (api?: string): string =>
    call.site({ api }, qualifiedName, tokens.at(call.qualifierAt).start);

  const runner = catalogue.apis.find(({ acquire }) =>
    acquire.some((each) => each.isGlobal && each.call === qualifiedName),
  );
  if (runner) return afterConstruction(call, 'running', siteWith(runner.id), call.owner);
  if (qualifiedName === 'StreamIterator') {
    return afterConstruction(call, 'iterating', siteWith(), call.owner);
  }
  const className = tokens.text(call.qualifierAt);
  const isDeclared =
    declarations.hasConstructor(className, name) && declarations.isStream(className);
  if (!isDeclared && !STREAM_CONSTRUCTORS.includes(qualifiedName)) return false;
  return afterConstruction(call, 'made', siteWith());
};

/** A result that is used may be the way to remove the handler, which then cannot be seen. */
function isResultUsed({ tokens, end }: Call, start: number): boolean {
  const beginsStatement = tokens.is(start - 1, ';', '{', '}', 'else', '=>', ')');
  return !beginsStatement || endsExpression(tokens, start - 1) || tokens.is(end + 1, '.', '(');
}

/**
 * Its receiver is `Class.field`, or a top-level variable that the member does not declare again.
 */
function hasLastingReceiver({ tokens, index, within }: Call, start: number): boolean {
  const last = tokens.is(index - 2, '!') ? index - 3 : index - 2;
  if (last === start + 2) return !isValue(tokens, start) && !tokens.is(start, 'this', 'super');
  const name = tokens.text(start);
  if (last !== start || !within.rewrite.program.declarations.variables.has(name)) return false;
  return !within.mayDeclare(name);
}

const listener: Rule = (call) => {
  const { name, within, tokens, index } = call;
  const api = within.rewrite.program.catalogue.apis.find(
    ({ acquire, release }) =>
      release.some(({ by }) => by === 'same-handler') && acquire.some((each) => each.call === name),
  );
  const handler =
    api && call.argument(api.acquire.find((each) => each.call === name)?.handler ?? 0);
  const chain = handler && call.chain;
  if (!api || !handler || !chain) return false;
  if (!chain.isCascade && (!call.isMember || isResultUsed(call, chain.start))) return false;

  const hasLastingSource = !chain.isCascade && hasLastingReceiver(call, chain.start);
  const site = call.site({ api: api.id, hasLastingSource });
  if (!call.passReceiver('notifier', site)) {
    if (!chain.isCascade && !chain.shortCircuits) return false;
    within.rewrite.insert(tokens.at(index).start, `$notifier(${TYPED}, ${site}).`);
  }
  call.passThrough(...handler, 'handler', site, call.owner);
  return true;
};

const isolateRun: Rule = (call) => {
  const computation = call.qualifiedName === 'Isolate.run' ? call.argument(0) : undefined;
  if (computation) call.passThrough(...computation, 'computing');
  return computation !== undefined;
};

const exit: Rule = (call) => {
  const code = call.name === 'exit' ? call.argument(0) : undefined;
  if (!code || call.within.mayDeclare('exit')) return false;
  const { tokens, index } = call;
  const isOfObject = call.isMember && !tokens.is(index - 2, 'Isolate', 'io');
  if (isOfObject) return false;
  call.passThrough(...code, 'exiting');
  return true;
};

const otherProgram: Rule = (call) => {
  const { qualifiedName, within } = call;
  const isUsersStart = STARTERS.includes(qualifiedName) && !within.rewrite.file.isDependency;
  const program = isUsersStart ? call.argument(0) : undefined;
  if (program) call.passThrough(...program, 'started', call.site());
  const start = SCRIPT_READERS.includes(qualifiedName) ? call.closedChain?.start : undefined;
  if (start !== undefined) call.wrap(start, call.end, `${HOOKS}.after(${HOOKS}.start(), `, ')');
  return program !== undefined || start !== undefined;
};

/** In a dependency, only what ties its subscriptions to the user's is wrapped. */
export const DEPENDENCY_RULES: readonly Rule[] = [listen, awaitFor, isolateRun, exit, otherProgram];

export const USER_RULES: readonly Rule[] = [
  ...DEPENDENCY_RULES,
  construction,
  wait,
  operator,
  stateChange,
  listener,
];
