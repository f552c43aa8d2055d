import type { Catalogue } from '../catalogue/entries';
import { teardownNames } from '../catalogue/teardowns';

function anyOf(names: Iterable<string>): string {
  const escaped = [...names].map((name) => name.replace(/[^\w]/g, '\\$&'));
  return `(?:${escaped.join('|') || '(?!)'})`;
}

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
  private readonly acquiringCall: RegExp;
  private readonly enoughAlone: RegExp;

  /** With `marksEveryClass`, a framework may end an object that has no teardown of its own. */
  constructor(
    readonly catalogue: Catalogue,
    readonly marksEveryClass = false,
  ) {
    for (const api of catalogue.apis.filter(({ language }) => language === 'javascript')) {
      for (const { call, isGlobal } of api.acquire) {
        this.acquiring.add(call);
        if (api.traits.includes('cold-sources')) this.startingRecipes.add(call);
        if (!api.hasAdapter) (isGlobal ? this.describedFunctions : this.describedMethods).add(call);
      }
      if (api.hasAdapter || !api.acquire.some(({ isGlobal }) => isGlobal)) continue;
      for (const release of api.release)
        if ('call' in release && release.by !== 'handle-method')
          this.describedFunctions.add(release.call);
    }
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
    const ofOwner = this.marksEveryClass ? /\bclass\b/ : /\bextends\b/;
    return ofOwner.test(code) && this.acquiringCall.test(code);
  }
}
