// The catalogue, arranged by the names that lint meets in a text.
import { forDart, withBuiltIn } from '../../instrumentation/catalogue';
import type {
  Acquire,
  ApiEntry,
  Catalogue,
  Release,
} from '../../instrumentation/catalogue/entries';
import { LINT_APIS } from '../../instrumentation/catalogue/lint-apis';
import { teardownNames } from '../../instrumentation/catalogue/teardowns';
import { addTo } from '../groups';

export interface Acquiring {
  readonly api: ApiEntry;
  readonly acquire: Acquire;
}

/** What the rules on controllers, operators, futures and owners look for. */
const RULE_WORDS =
  /Subject|Stream|shareReplay|[uU]ntil|Promise\.all|wait(?:All)?\b(?<!await)|async\s*\*|for await|Effect\b|[mM]ount|OnInit/;

export const callsOf = (releases: readonly Release[]): string[] =>
  releases.flatMap((release) => ('call' in release ? release.call : []));

export const releasesBy = ({ release }: ApiEntry, by: Release['by']): Release[] =>
  release.filter((each) => each.by === by);

/** Whether what its acquiring call returns can release it. */
export const hasHandle = ({ release }: ApiEntry): boolean =>
  release.some(({ by }) => by !== 'same-handler' && by !== 'source-method');

/** Starts the id of an API that a function of the project acquires for its caller. */
export const WRAPPED = 'through ';

export const isWrapped = ({ id }: ApiEntry): boolean => id.startsWith(WRAPPED);

export const isUsers = ({ id }: ApiEntry): boolean => id.startsWith('user:');

export const isTimer = ({ api }: Acquiring): boolean => api.traits.includes('self-driven');

export const takesHandlerBack = (api: ApiEntry): boolean =>
  releasesBy(api, 'same-handler').length > 0;

/**
 * A built-in call with no handler, such as `pipe` or `connect`, has a name that too much else
 * has. The agent knows it by its object, which a text does not show.
 */
const isReadable = ({ api, acquire }: Acquiring): boolean =>
  acquire.handler !== undefined || !api.hasAdapter;

export class Vocabulary {
  /** By the name of the call. The user's entries come first. */
  readonly acquiring = new Map<string, Acquiring[]>();
  /** The calls that add a handler which is taken off again by its identity. */
  readonly adders: string[];
  /** The calls that are given a handler to take off its source. */
  readonly removers: string[];
  /** The calls that take every handler off a source. */
  readonly clearers: string[];
  readonly teardowns: string[];
  /** The functions whose callback returns its own clean-up. */
  readonly effects: Set<string>;
  private readonly calls: RegExp;

  private constructor(
    readonly catalogue: Catalogue,
    private readonly isDart: boolean,
  ) {
    const apis = [...catalogue.apis, ...LINT_APIS].filter(
      ({ language }) => (language === 'dart') === isDart,
    );
    const all = apis.flatMap((api) => api.acquire.map((acquire) => ({ api, acquire })));
    for (const each of all.filter(isReadable)) addTo(this.acquiring, each.acquire.call, each);

    const listeners = apis.filter((api) => takesHandlerBack(api) && !isUsers(api));
    const namesBy = (entries: ApiEntry[], by: Release['by']): string[] => [
      ...new Set(entries.flatMap((api) => callsOf(releasesBy(api, by)))),
    ];
    this.adders = [...new Set(listeners.flatMap(({ acquire }) => acquire.map(({ call }) => call)))];
    this.removers = namesBy(listeners, 'same-handler');
    this.clearers = namesBy(listeners, 'source-method');
    this.teardowns = [...new Set(teardownNames(catalogue))];
    this.effects = new Set(
      catalogue.lifetimes.flatMap(({ end }) => (end.by === 'returned-function' ? end.calls : [])),
    );
    const names = [...this.acquiring.keys(), ...this.removers].join('|').replaceAll('$', '\\$');
    this.calls = new RegExp(`(?<![\\w$])(?:${names})\\s*[(<?!]`);
  }

  private static readonly made = new WeakMap<Catalogue, [script: Vocabulary, dart: Vocabulary]>();

  static of(users: Catalogue, isDart: boolean): Vocabulary {
    let both = Vocabulary.made.get(users);
    if (!both) {
      const catalogue = withBuiltIn(users);
      both = [new Vocabulary(catalogue, false), new Vocabulary(forDart(catalogue), true)];
      Vocabulary.made.set(users, both);
    }
    return isDart ? both[1] : both[0];
  }

  /** False for a text of which no rule can speak, so that it need not be parsed. */
  mayMatter(text: string): boolean {
    return this.isDart || this.calls.test(text) || RULE_WORDS.test(text);
  }
}
