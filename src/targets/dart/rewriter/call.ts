import { chainEndingAt, isValue, type Chain } from './chains';
import { HOOKS, type SiteFacts } from './file';
import { argumentAt, type MemberRewrite } from './members';
import type { Tokens } from './tokens';

const SELECTORS = ['.', '?.', '[', '(', '!'];
const ASSIGNMENT = /^(?:[-+*/%&|^]|\?\?|~\/|<<)?=$|^\+\+$|^--$/;

/** One use of a name in a member's code, and the ways to wrap it. */
export class Call {
  readonly name: string;
  /** The `(` of its arguments, unless it is a getter. */
  readonly opener: number | undefined;
  /** The index of its last token. */
  readonly end: number;

  constructor(
    readonly within: MemberRewrite,
    readonly tokens: Tokens,
    readonly index: number,
  ) {
    this.name = tokens.text(index);
    const next = tokens.afterTypeArguments(index + 1);
    this.opener = tokens.is(next, '(') ? next : undefined;
    this.end = this.opener === undefined ? index : tokens.partner(this.opener);
  }

  get offset(): number {
    return this.tokens.at(this.index).start;
  }

  /** It has a receiver, as `x.name` has. */
  get isMember(): boolean {
    return this.tokens.is(this.index - 1, '.', '?.');
  }

  /** The index of the class in `Class<T>.name`, or else its own. */
  get qualifierAt(): number {
    if (!this.tokens.is(this.index - 1, '.')) return this.index;
    const before = this.tokens.beforeTypeArguments(this.index - 2);
    return this.tokens.isWord(before) && !isValue(this.tokens, before) ? before : this.index;
  }

  get qualifiedName(): string {
    const at = this.qualifierAt;
    return at === this.index ? this.name : `${this.tokens.text(at)}.${this.name}`;
  }

  /** It declares a local function, or is being assigned to. */
  get isNoUse(): boolean {
    const { tokens, end } = this;
    const isDeclared = !this.isMember && tokens.is(end + 1, '{', '=>', 'async', 'sync');
    return isDeclared || ASSIGNMENT.test(tokens.text(end + 1));
  }

  /** The chain that ends with it. */
  get chain(): Chain | undefined {
    return chainEndingAt(this.tokens, this.index);
  }

  /** The same, if all of it can be put in parentheses. */
  get closedChain(): Chain | undefined {
    const { chain, tokens } = this;
    if (!chain || chain.isCascade || tokens.is(chain.start - 1, '++', '--')) return undefined;
    const goesOn = tokens.is(this.end + 1, ...SELECTORS);
    return chain.shortCircuits && goesOn ? undefined : chain;
  }

  /** Its receiver, if that can be put in parentheses. */
  get receiver(): Chain | undefined {
    if (!this.isMember || !isValue(this.tokens, this.index - 2)) return undefined;
    const chain = chainEndingAt(this.tokens, this.index - 2);
    return chain?.isCascade || chain?.shortCircuits ? undefined : chain;
  }

  /** The owner of what it subscribes to, as a Dart expression. */
  get owner(): string {
    const { within, offset } = this;
    const owner = within.ownerAt(offset);
    const isInProvider = within.rewrite.program.hasRiverpod && this.seesRef;
    return isInProvider ? `${HOOKS}.provider(() => ref, ${owner})` : owner;
  }

  site(facts: SiteFacts = {}, name = this.name, offset = this.offset): string {
    let block = this.tokens.parent(this.index);
    while (block >= 0 && !this.tokens.is(block, '{')) block = this.tokens.parent(block);
    const all = { ...this.within.siteFacts, block: this.tokens.at(block).start, ...facts };
    return this.within.rewrite.site(offset, name, all);
  }

  /** Puts text around a range of tokens. */
  wrap(first: number, last: number, before: string, after: string): void {
    const { tokens } = this;
    this.within.rewrite.wrap(tokens.at(first).start, tokens.at(last).end, before, after);
  }

  /** Passes a range of tokens through a hook, with more arguments after it. */
  passThrough(first: number, last: number, hook: string, ...more: string[]): void {
    this.wrap(first, last, `${HOOKS}.${hook}(`, `${more.map((each) => `, ${each}`).join('')})`);
  }

  /** Says whether it could. */
  passReceiver(hook: string, site: string): boolean {
    const { receiver } = this;
    if (receiver) this.passThrough(receiver.start, this.index - 2, hook, site);
    return receiver !== undefined;
  }

  argument(position: number): [start: number, end: number] | undefined {
    return this.opener === undefined ? undefined : argumentAt(this.tokens, this.opener, position);
  }

  /** Whether a function around it has a parameter named `ref`, or its class has that member. */
  private get seesRef(): boolean {
    const { tokens, within } = this;
    if (within.rewrite.file.isDependency) return false;
    if (within.member.kind !== 'constructor' && within.hasRefAt(this.offset)) return true;
    for (let inner = this.index; inner >= 0; inner = tokens.parent(inner)) {
      if (takesRef(tokens, functionHeadBefore(tokens, inner))) return true;
    }
    return false;
  }
}

/** The `)` of the function whose block opens at `index`, or whose arrow body holds that token. */
function functionHeadBefore(tokens: Tokens, index: number): number {
  let start = index;
  if (!tokens.is(index, '{')) {
    const isEdge = (at: number): boolean =>
      at < 0 || tokens.is(at, '=>', ',', ';', '(', '[', '{', '}');
    start = index - 1;
    while (!isEdge(start)) start = Math.min(start, tokens.partner(start)) - 1;
    if (!tokens.is(start, '=>')) return -1;
  }
  let head = start - 1;
  while (tokens.is(head, 'async', '*')) head--;
  return head;
}

function takesRef(tokens: Tokens, close: number): boolean {
  if (!tokens.is(close, ')')) return false;
  const opener = tokens.partner(close);
  if (tokens.is(opener - 1, 'if', 'while', 'for', 'switch')) return false;
  const [, end] = argumentAt(tokens, opener, 0) ?? [];
  return end !== undefined && tokens.is(end, 'ref');
}
