import type { ApiEntry, Catalogue } from '../catalogue/entries';
import { HANDLES } from '../catalogue/handles';
import { PRODUCTS } from '../catalogue/lifetimes';
import { SUBSCRIBING, SUBSCRIBING_NAME } from '../catalogue/subscriber-lists';
import { teardownNames } from '../catalogue/teardowns';

function anyOf(names: Iterable<string>): string {
  const escaped = [...names].map((name) => name.replace(/[^\w]/g, '\\$&'));
  return `(?:${escaped.join('|') || '(?!)'})`;
}

const SUBSCRIBING_CALL = new RegExp(`\\.${SUBSCRIBING_NAME}\\(`);
const SUBSCRIBING_DEFINITION = new RegExp(`(?<![.\\w$])${SUBSCRIBING_NAME}\\s*[(=:]`);
/** A module that may have a subscriber list, or make objects, which no adapter knows. */
const OTHER_IMPORT = /\b(?:from|require\(|import\()\s*['"](?!node:|rxjs|streamscope)/;
const INSERT = /\.(?:add|push)\([\w$]+\)/;
const REMOVAL = /\.(?:delete|splice)\(/;

/** The names in a catalogue that the rewriter looks for. This file needs no parser. */
export class Vocabulary {
  readonly acquiring = new Set<string>();
  /** The calls whose receiver is only a recipe, so that what made the receiver has acquired nothing. */
  readonly startingRecipes = new Set<string>();
  readonly teardowns: ReadonlySet<string>;
  /** The functions whose callback is an effect, each with the id of its kind of lifetime. */
  readonly effects = new Map<string, string>();
  /** The calls of APIs that have no adapter, which are found through marks alone. */
  readonly describedMethods = new Set<string>();
  readonly describedFunctions = new Set<string>();
  readonly shutdowns = new Set(teardownNames({ apis: [], lifetimes: PRODUCTS }));
  private readonly shutdownCall = new RegExp(`\\.${anyOf(this.shutdowns)}\\(\\)`);
  private readonly acquiringCall: RegExp;
  private readonly enoughAlone: RegExp;

  /**
   * With `marksEveryClass`, a framework may end an object that has no teardown of its own.
   * With `isForNode`, the marks that only Node's agent answers are written too.
   */
  constructor(
    readonly catalogue: Catalogue,
    readonly marksEveryClass = false,
    readonly isForNode = false,
  ) {
    for (const api of [...catalogue.apis, ...HANDLES])
      if (api.language === 'javascript') this.addApi(api);
    this.teardowns = new Set(teardownNames(catalogue));
    for (const { id, end } of catalogue.lifetimes)
      if (end.by === 'returned-function') for (const call of end.calls) this.effects.set(call, id);

    const teardown = anyOf(this.teardowns);
    const definition = `(?<![.\\w$])${teardown}\\s*[(=:,}<]|${teardown}\\s*=[^=]`;
    const others = [...this.effects.keys(), ...this.describedMethods, ...this.describedFunctions];
    this.enoughAlone = new RegExp(`${definition}|(?<![\\w$])${anyOf(others)}(?![\\w$])`);
    this.acquiringCall = new RegExp(`(?<![\\w$])${anyOf(this.acquiring)}\\s*[(<)]`);
  }

  /** Most files have nothing to mark, and this spares them the parser. */
  mayNeedMarks(code: string): boolean {
    if (this.enoughAlone.test(code)) return true;
    if (this.isForNode && this.mayNeedNodeMarks(code)) return true;
    const ofOwner = this.marksEveryClass ? /\bclass\b/ : /\bextends\b/;
    return ofOwner.test(code) && this.acquiringCall.test(code);
  }

  isSubscribing(name: string): boolean {
    return SUBSCRIBING.test(name);
  }

  /** Where this is false, every list that the file subscribes to is one that an adapter knows. */
  mayUseOtherLists(code: string): boolean {
    return (
      OTHER_IMPORT.test(code) ||
      SUBSCRIBING_DEFINITION.test(code) ||
      (INSERT.test(code) && REMOVAL.test(code))
    );
  }

  private addApi({ acquire, release, traits, hasAdapter }: ApiEntry): void {
    for (const { call, isGlobal } of acquire) {
      this.acquiring.add(call);
      if (traits.includes('cold-sources')) this.startingRecipes.add(call);
      if (!hasAdapter) (isGlobal ? this.describedFunctions : this.describedMethods).add(call);
    }
    if (hasAdapter || !acquire.some(({ isGlobal }) => isGlobal)) return;
    for (const way of release)
      if ('call' in way && way.by !== 'handle-method') this.describedFunctions.add(way.call);
  }

  private mayNeedNodeMarks(code: string): boolean {
    if (/\bsignal\s*[,)}:?=]/.test(code) && this.acquiringCall.test(code)) return true;
    if (INSERT.test(code) && (REMOVAL.test(code) || SUBSCRIBING_DEFINITION.test(code))) return true;
    if (SUBSCRIBING_CALL.test(code) && this.mayUseOtherLists(code)) return true;
    return OTHER_IMPORT.test(code) && this.shutdownCall.test(code);
  }
}
