import { getOrAdd } from '../../../groups';
import type { Outline, TypeOutline } from './outline';

const STREAM_TYPES = ['Stream', 'StreamView', 'StreamController'];

/**
 * What a whole program declares, by name. Two classes with one name count as one, which at worst
 * wraps a call that needed no wrapping.
 */
export class Declarations {
  /** The extension methods that make one stream from another, such as RxDart's. */
  readonly operators = new Set<string>();
  readonly variables = new Set<string>();
  /** The methods that have type parameters, in any class. */
  readonly genericMethods = new Set<string>();
  private readonly memberNames = new Map<TypeOutline, Set<string>>();
  private readonly types = new Map<string, TypeOutline[]>();
  private readonly ancestries = new Map<string, Set<string>>();

  constructor(outlines: Iterable<Outline>) {
    const extensions: TypeOutline[] = [];
    for (const { types, topLevel } of outlines) {
      for (const { kind, name } of topLevel) if (kind === 'variable') this.variables.add(name);
      for (const type of types) {
        for (const { name, nameAt, parameters } of type.members) {
          if (parameters !== undefined && parameters > nameAt + 1) this.genericMethods.add(name);
        }
        if (type.keyword === 'extension') extensions.push(type);
        else getOrAdd(this.types, type.name, () => []).push(type);
      }
    }
    for (const { supertypes, members } of extensions) {
      if (!supertypes.some((name) => this.isStream(name))) continue;
      for (const { name, parameters, words } of members) {
        const givesStream = words.some((word) => this.isStream(word));
        if (parameters !== undefined && givesStream) this.operators.add(name);
      }
    }
  }

  isStream(className: string): boolean {
    const ancestry = this.ancestryOf(className);
    return STREAM_TYPES.some((name) => ancestry.has(name));
  }

  /** The unnamed constructor has the name of its class. */
  hasConstructor(className: string, name: string): boolean {
    const members = this.types.get(className)?.flatMap((type) => type.members);
    if (!members) return false;
    return (
      name === className || members.some((it) => it.kind === 'constructor' && it.name === name)
    );
  }

  /** Whether a class has or inherits an instance member. */
  hasMember(type: TypeOutline, name: string): boolean {
    return getOrAdd(this.memberNames, type, () => {
      const inherited = type.supertypes.flatMap((each) => [...this.ancestryOf(each)]);
      const types = [type, ...inherited.flatMap((each) => this.types.get(each) ?? [])];
      const members = types
        .flatMap((each) => each.members)
        .filter(({ kind, words }) => kind !== 'constructor' && !words.includes('static'));
      return new Set(members.map((member) => member.name));
    }).has(name);
  }

  /** A class's name, and those of all its supertypes. */
  private ancestryOf(className: string): Set<string> {
    return getOrAdd(this.ancestries, className, () => {
      const names = new Set([className]);
      // The set grows while it is walked.
      for (const name of names) {
        for (const { supertypes } of this.types.get(name) ?? []) {
          for (const supertype of supertypes) names.add(supertype);
        }
      }
      return names;
    });
  }
}
