// Rewrites the start of a member, and says who owns what its code subscribes to.
import type { LifetimeEntry } from '../../../../instrumentation/catalogue/entries';
import { teardownsOf } from '../../../../instrumentation/catalogue/teardowns';
import { endsExpression } from './chains';
import { HOOKS, type FileRewrite, type SiteFacts } from './file';
import { quoted } from './insertions';
import type { Member, TypeOutline } from './outline';
import type { Tokens } from './tokens';

const OWNER_VARIABLE = '$ssOwner';
/**
 * A Flutter `State` has the first and a bloc the second. Neither is used again once it has ended.
 */
const SINGLE_USE_MEMBERS = ['initState', 'isClosed'];
const NOTIFYING_METHOD = 'notifyListeners';

/** What the catalogue says of one class. */
export interface ClassFacts {
  readonly hasMember: (name: string) => boolean;
  readonly lifetime: LifetimeEntry | undefined;
  readonly teardowns: readonly string[];
  readonly mayOnlyHide: boolean;
}

/** An extension has no object of its own, and an enum's objects never end. */
export function classFactsOf(rewrite: FileRewrite, type: TypeOutline): ClassFacts | undefined {
  if (type.keyword !== 'class' && type.keyword !== 'mixin') return undefined;
  const { catalogue, declarations } = rewrite.program;
  const hasMember = (name: string): boolean => declarations.hasMember(type, name);
  const teardowns = teardownsOf(catalogue, hasMember, false);
  return {
    hasMember,
    lifetime: teardowns?.lifetime,
    teardowns: teardowns?.methods ?? [],
    mayOnlyHide: teardowns !== undefined && !teardownsOf(catalogue, hasMember, true),
  };
}

export class MemberRewrite {
  private readonly tokens: Tokens;
  private usesOwnerVariable = false;

  constructor(
    readonly rewrite: FileRewrite,
    readonly member: Member,
    private readonly ofClass: ClassFacts | undefined,
    private readonly isInType: boolean,
  ) {
    this.tokens = rewrite.file.outline.tokens;
  }

  /** It has a `this`, which in an extension is the receiver. */
  get isMethod(): boolean {
    const { kind, words } = this.member;
    return this.isInType && kind === 'function' && !words.includes('static');
  }

  /** What holds for every call in it. */
  get siteFacts(): SiteFacts {
    const { kind, words } = this.member;
    return {
      ownerKind: this.ofClass?.lifetime?.id,
      isInConstructor: kind === 'constructor',
      isTopLevel: kind === 'variable' && (!this.isInType || words.includes('static')),
    };
  }

  /**
   * The owner of what is subscribed at an offset, as a Dart expression. It is taken as the member
   * is entered, so that a listen which lands after the teardown still belongs to the old lifetime.
   */
  ownerAt(offset: number): string {
    if (!this.isOwning(offset)) return 'null';
    if (!this.tokens.is(this.member.body ?? -1, '{')) return this.ownerCall();
    this.usesOwnerVariable = true;
    return OWNER_VARIABLE;
  }

  /** An owner that costs nothing to pass, for a call that is mostly made on a list. */
  cheapOwnerAt(offset: number, isNested: boolean): string {
    // In a closure, `this` would be captured, and live longer than it did.
    return this.isOwning(offset) && !isNested ? 'this' : 'null';
  }

  /** Whether it belongs to a Riverpod notifier, whose `ref` stands for its lifetime. */
  hasRefAt(offset: number): boolean {
    const { ofClass } = this;
    return this.hasThisAt(offset) && !ofClass?.lifetime && ofClass?.hasMember('ref') === true;
  }

  /** Whether a name may mean a parameter, a local or a member here, and not a top-level one. */
  mayDeclare(name: string): boolean {
    const { tokens, member } = this;
    if (this.ofClass?.hasMember(name)) return true;
    for (let index = member.nameAt; index < member.end; index++) {
      const followsType =
        tokens.is(index - 1, '>', '?', 'var', 'final', 'void') ||
        (tokens.isWord(index - 1) && endsExpression(tokens, index - 1));
      if (tokens.is(index, name) && followsType) return true;
    }
    return false;
  }

  /** Call this after the member's calls have been wrapped. */
  rewriteEntry(): void {
    const { body } = this.member;
    if (body === undefined || this.member.kind === 'variable') return;
    const hook = this.entryHook();
    const offset = this.tokens.at(body).end;
    if (this.usesOwnerVariable) {
      this.rewrite.insert(offset, `final ${OWNER_VARIABLE} = ${this.ownerCall()};`);
    }
    if (!hook) return;
    if (this.tokens.is(body, '{')) this.rewrite.insert(offset, `${hook};`);
    // A branch that is never taken leaves the type of the other as it was, even if that is void.
    else this.rewrite.insert(offset, ` ${HOOKS}.after(${hook}, false) ? throw 0 : `);
  }

  private get isTeardown(): boolean {
    const { name, kind, parameters } = this.member;
    if (kind !== 'function' || parameters === undefined) return false;
    // A method that needs an argument ends some part of its object, as `close(id)` does.
    const needsArgument = !this.tokens.is(parameters + 1, ')', '[', '{');
    return !needsArgument && this.ofClass?.teardowns.includes(name) === true;
  }

  private hasThisAt(offset: number): boolean {
    const { kind, words, body } = this.member;
    if (!this.ofClass || body === undefined || offset < this.tokens.at(body).start) return false;
    if (words.includes('static') || words.includes('factory')) return false;
    return kind !== 'variable' || words.includes('late');
  }

  private isOwning(offset: number): boolean {
    // A subclass in the user's code may add a teardown, so there every class counts.
    const mayEnd = this.ofClass?.lifetime !== undefined || !this.rewrite.file.isDependency;
    return mayEnd && this.hasThisAt(offset) && !this.isTeardown;
  }

  private ownerCall(): string {
    const { ofClass } = this;
    const isSingleUse =
      !ofClass?.mayOnlyHide && SINGLE_USE_MEMBERS.some((it) => ofClass?.hasMember(it));
    return `${HOOKS}.ownerOf(this, ${!isSingleUse})`;
  }

  private entryHook(): string | undefined {
    const { name, nameAt, body = 0 } = this.member;
    if (!this.isInType) return name === 'main' ? `${HOOKS}.start()` : undefined;
    if (this.member.kind !== 'function' || !this.hasThisAt(this.tokens.at(body).end))
      return undefined;
    if (name === NOTIFYING_METHOD) return `${HOOKS}.notifying(this)`;
    if (!this.isTeardown) return this.removalHook();
    const facts = { ownerKind: this.ofClass?.lifetime?.id, mayOnlyHide: this.ofClass?.mayOnlyHide };
    const site = this.rewrite.site(this.tokens.at(nameAt).start, name, facts);
    return `${HOOKS}.tearingDown(this, ${site})`;
  }

  /** A removal is seen where it is declared, however it is called. */
  private removalHook(): string | undefined {
    const { name, parameters } = this.member;
    if (parameters === undefined) return undefined;
    for (const { id, acquire, release } of this.rewrite.program.catalogue.apis) {
      const removal = release.find((each) => each.by !== 'calling-handle' && each.call === name);
      if (removal?.by === 'source-method') return `${HOOKS}.removingAll(this, ${quoted(id)})`;
      if (removal?.by !== 'same-handler') continue;
      const handler = this.parameterName(parameters, acquire[0]?.handler ?? 0);
      if (handler) return `${HOOKS}.removing(this, ${handler}, ${quoted(id)})`;
    }
    return undefined;
  }

  private parameterName(parameters: number, position: number): string | undefined {
    const { tokens } = this;
    const [, end] = argumentAt(tokens, parameters, position) ?? [];
    if (end === undefined) return undefined;
    // The old way to declare a function parameter is `void listener()`.
    const nameAt = tokens.is(end, ')') ? tokens.partner(end) - 1 : end;
    return tokens.isWord(nameAt) && !tokens.is(nameAt, '_') ? tokens.text(nameAt) : undefined;
  }
}

/** The first and the last token of a positional argument or parameter. */
export function argumentAt(
  tokens: Tokens,
  opener: number,
  position: number,
): [start: number, end: number] | undefined {
  const close = tokens.partner(opener);
  let start = opener + 1;
  let count = 0;
  for (let index = start; index <= close;) {
    if (index < close && !tokens.is(index, ',')) {
      index = Math.max(tokens.after(index), tokens.afterTypeArguments(index));
      continue;
    }
    const isPositional = index > start && !tokens.is(start + 1, ':');
    if (isPositional && count === position) return [start, index - 1];
    if (isPositional) count++;
    index++;
    start = index;
  }
  return undefined;
}
