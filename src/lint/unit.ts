import { addTo } from '../groups';
import {
  around,
  descendants,
  make,
  nameOf,
  type Call,
  type Class,
  type Func,
  type Node,
  type Parsed,
  type Variable,
} from './tree';

export type Language = 'typescript' | 'javascript' | 'dart';

/** One parsed file, and what its names refer to. */
export class Unit {
  readonly isDart: boolean;
  private readonly calls = new Map<string, Call[]>();
  private readonly references = new Map<string, Node[]>();
  private readonly scopes = new Map<Node, Map<string, Variable | Func>>();
  private readonly uses = new Map<string, Map<Variable | Func | undefined, Node[]>>();
  private readonly facts = new Map<Node, Map<string, unknown>>();
  private readonly importedNames: Set<string>;

  constructor(
    readonly language: Language,
    readonly text: string,
    readonly parsed: Parsed,
  ) {
    this.isDart = language === 'dart';
    this.importedNames = new Set([...parsed.imports.values()].flat());
    for (const node of descendants(parsed.root)) {
      if (node.kind === 'call') addTo(this.calls, nameOf(node), node);
      else if (node.kind === 'name' || node.kind === 'member')
        addTo(this.references, node.name, node);
    }
  }

  textOf({ start, end }: Node): string {
    return this.text.slice(start, end);
  }

  /** For comparing two expressions. */
  keyOf(node: Node | undefined): string {
    return node
      ? this.textOf(node)
          .replace(/\s|[?!](?=\.)|!$/g, '')
          .replaceAll('"', "'")
          .replace(this.isDart ? /^this\./ : /^$/, '')
      : '';
  }

  imports(pattern: RegExp): boolean {
    return this.once(pattern.source, () =>
      [...this.parsed.imports.keys()].some((from) => pattern.test(from)),
    );
  }

  isImported(name: string): boolean {
    return this.importedNames.has(name);
  }

  callsTo(...names: string[]): readonly Call[] {
    return names.length === 1
      ? (this.calls.get(names[0] as string) ?? [])
      : names.flatMap((name) => this.calls.get(name) ?? []);
  }

  callsIn({ start, end }: Node, ...names: string[]): Call[] {
    return names
      .map((name) => this.calls.get(name) ?? [])
      .flatMap((calls) => calls.slice(countBefore(calls, start), countBefore(calls, end)));
  }

  /** Works a fact about the whole file out once, however many nodes ask for it. */
  once<T>(key: string, compute: () => T): T {
    return this.onceFor(this.parsed.root, key, compute);
  }

  onceFor<T>(subject: Node, key: string, compute: () => T): T {
    let facts = this.facts.get(subject);
    if (!facts) this.facts.set(subject, (facts = new Map()));
    if (!facts.has(key)) facts.set(key, compute());
    return facts.get(key) as T;
  }

  /** Each place where the name is written, whatever it refers to there. */
  mentionsOf(name: string): readonly Node[] {
    return this.references.get(name) ?? [];
  }

  /** What a name, or `this.name`, refers to in this file. A field that is only ever assigned has the modifier `undeclared`. */
  declarationOf(node: Node | undefined): Variable | Func | undefined {
    if (node?.kind === 'cascaded') return this.declarationOf(node.target);
    if (node?.kind === 'member' && node.object.kind === 'this') {
      const owner = around(node, 'class');
      return owner && (this.scopeOf(owner).get(node.name) ?? this.declareField(owner, node.name));
    }
    for (let scope = node?.kind === 'name' ? node.parent : undefined; scope; scope = scope.parent) {
      const isScope =
        scope.kind === 'block' ||
        scope.kind === 'file' ||
        scope.kind === 'function' ||
        scope.kind === 'loop' ||
        (scope.kind === 'class' && this.isDart);
      const found = isScope ? this.scopeOf(scope).get(nameOf(node)) : undefined;
      if (found) return found;
    }
    return undefined;
  }

  variableOf(node: Node | undefined): Variable | undefined {
    const found = this.declarationOf(node);
    return found?.kind === 'variable' ? found : undefined;
  }

  /** A method, a function, or a variable that holds one. */
  functionOf(node: Node | undefined): Func | undefined {
    const found = node?.kind === 'function' ? node : this.declarationOf(node);
    return found?.kind === 'variable'
      ? found.value?.kind === 'function'
        ? found.value
        : undefined
      : found;
  }

  memberOf(owner: Class, name: string): Variable | Func | undefined {
    return this.scopeOf(owner).get(name);
  }

  /** Reads and writes. */
  usesOf(declaration: Variable | Func): readonly Node[] {
    let byDeclaration = this.uses.get(declaration.name);
    if (!byDeclaration) {
      this.uses.set(declaration.name, (byDeclaration = new Map()));
      for (const node of this.mentionsOf(declaration.name))
        addTo(byDeclaration, this.declarationOf(node), node);
    }
    return byDeclaration.get(declaration) ?? [];
  }

  readsOf(variable: Variable): readonly Node[] {
    return this.onceFor(variable, 'reads', () =>
      this.usesOf(variable).filter((use) => !isWritten(use)),
    );
  }

  writesOf(variable: Variable): readonly Node[] {
    return this.onceFor(variable, 'writes', () => this.usesOf(variable).filter(isWritten));
  }

  /** What it is given, apart from `null` and `undefined`. */
  valuesOf(variable: Variable): readonly Node[] {
    return this.onceFor(variable, 'values', () => {
      const assigned = this.writesOf(variable).flatMap(({ parent }) =>
        parent?.kind === 'assign' ? parent.value : [],
      );
      return [variable.value ?? [], assigned]
        .flat()
        .filter(
          (value) =>
            value.end - value.start > 9 || !/^(?:null|undefined)$/.test(this.textOf(value)),
        );
    });
  }

  private declareField(owner: Class, name: string): Variable {
    const field = make('variable', owner.bodyStart, owner.bodyStart, [], {
      name,
      role: 'field',
      value: undefined,
      type: '',
      modifiers: ['undeclared'],
    });
    field.parent = owner;
    this.scopeOf(owner).set(name, field);
    return field;
  }

  private scopeOf(scope: Node): Map<string, Variable | Func> {
    let names = this.scopes.get(scope);
    if (names) return names;
    this.scopes.set(scope, (names = new Map()));
    for (const child of scope.children) {
      // In Dart, `this.name` among a constructor's parameters only fills the field.
      if (child.kind === 'variable' && !(this.isDart && child.modifiers.includes('this')))
        names.set(child.name, child);
      if (child.kind !== 'function') continue;
      if (child.role !== 'constructor' && child.role !== 'setter' && child.name)
        names.set(child.name, child);
      if (child.role === 'constructor' && !this.isDart)
        for (const each of child.parameters)
          if (each.modifiers.includes('this')) names.set(each.name, each);
    }
    return names;
  }
}

/** How many leading indexes pass a test, where all that pass come first. */
export function countBelow(length: number, passes: (index: number) => boolean): number {
  let [low, high] = [0, length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (passes(middle)) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** Calls and uses are listed in the order of their starts, so a search finds those at an offset. */
export const countBefore = (nodes: readonly Node[], offset: number): number =>
  countBelow(nodes.length, (index) => (nodes[index] as Node).start < offset);
export const anyBetween = (nodes: readonly Node[], from: number, to: number): boolean =>
  countBefore(nodes, from) < countBefore(nodes, to);

export function isWritten(use: Node): boolean {
  return use.parent?.kind === 'assign' && use.parent.target === use;
}

/** `Subject` for `new Subject()`, and `StreamController.broadcast` for Dart's or our call of that. */
export function constructedBy(unit: Unit, value: Node | undefined): string | undefined {
  const call = value?.kind === 'cascade' ? value.children[0] : value;
  if (call?.kind !== 'call') return undefined;
  const { callee } = call;
  const name =
    callee.kind === 'member' && callee.object.kind === 'name'
      ? `${callee.object.name}.${callee.name}`
      : callee.kind === 'name'
        ? callee.name
        : '';
  if (call.isNew) return nameOf(call);
  return (unit.isDart && /^_?[A-Z]\w*$/.test(name)) ||
    /^(?:StreamController|\w+Subject)\.\w+$/.test(name)
    ? name
    : undefined;
}
