import { addTo, groupBy } from '../groups';
import { stemOf } from '../source/location';
import { GUESSES, type GuessName } from './guesses';
import { languageOf, type Language } from './languages';
import type { Project } from './project';
import { within } from './search';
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
  type Range,
  type Variable,
} from './tree';
import { Vocabulary } from './vocabulary';

export type Declaration = Variable | Func;

const SCOPES = new Set(['block', 'file', 'function', 'loop']);

export function isWritten(use: Node): boolean {
  return use.parent?.kind === 'assign' && use.parent.target === use;
}

/** One parsed file, and what its names refer to. */
export class Unit {
  readonly language: Language;
  readonly isDart: boolean;
  readonly vocabulary: Vocabulary;
  readonly classes: Class[] = [];
  readonly allCalls: Call[] = [];
  readonly loops: Node[] = [];
  private readonly calls: Map<string, Call[]>;
  private readonly mentions = new Map<string, Node[]>();
  private readonly facts = new Map<string, Map<Node, unknown>>();
  /** The module that each imported name comes from. */
  private readonly modules = new Map<string, string>();

  constructor(
    readonly file: string,
    readonly text: string,
    readonly parsed: Parsed,
    readonly project: Project,
  ) {
    this.isDart = languageOf(file) === 'dart';
    const script = parsed.isTyped ? 'typescript' : 'javascript';
    this.language = this.isDart ? 'dart' : script;
    this.vocabulary = Vocabulary.of(project.catalogue, this.isDart);
    for (const [from, names] of parsed.imports) {
      for (const name of names) this.modules.set(name, from);
    }
    for (const node of descendants(parsed.root)) this.index(node);
    this.calls = groupBy(this.allCalls, nameOf);
  }

  /** The file's name without its folder and its ending. */
  get baseName(): string {
    return stemOf(this.file);
  }

  guesses(guess: GuessName, name: string): boolean {
    return (this.project.guesses[guess] ?? GUESSES[guess].pattern).test(name);
  }

  /** `this`, or a name for it as in `const self = this`. */
  isThis(node: Node): boolean {
    if (node.kind !== 'name' || this.isDart) return node.kind === 'this';
    const declaration = this.lookUp(node.name, node);
    return declaration?.kind === 'variable' && declaration.value?.kind === 'this';
  }

  topLevel(name: string): Declaration | undefined {
    return this.namesIn(this.parsed.root).get(name);
  }

  textOf({ start, end }: Range): string {
    return this.text.slice(start, end);
  }

  /** An expression's text without what makes no difference, for comparing it with another. */
  keyOf(node: Node | undefined): string {
    if (!node) return '';
    const key = this.textOf(node)
      .replace(/\s|[?!](?=\.)|!$/g, '')
      .replaceAll('"', "'");
    return this.isDart ? key.replace(/^this\./, '') : key;
  }

  isNothing(node: Node): boolean {
    if (node.kind !== 'name' && node.kind !== 'other') return false;
    return node.children.length === 0 && /^(?:null|undefined)$/.test(this.textOf(node));
  }

  imports(pattern: RegExp): boolean {
    return this.once(`imports ${pattern.source}`, () =>
      [...this.parsed.imports.keys()].some((from) => pattern.test(from)),
    );
  }

  moduleOf(name: string): string | undefined {
    return this.modules.get(name);
  }

  callsTo(...names: string[]): readonly Call[] {
    if (names.length === 1) return this.calls.get(names[0] as string) ?? [];
    return names.flatMap((name) => this.calls.get(name) ?? []);
  }

  callsIn(range: Range, ...names: string[]): Call[] {
    return names.flatMap((name) => within(this.callsTo(name), range));
  }

  /** Works a fact about the whole file out once, however many nodes ask for it. */
  once<T>(key: string, compute: () => T): T {
    return this.onceFor(this.parsed.root, key, compute);
  }

  onceFor<T>(subject: Node, key: string, compute: () => T): T {
    let facts = this.facts.get(key);
    if (!facts) {
      facts = new Map();
      this.facts.set(key, facts);
    }
    const known = facts.get(subject);
    if (known !== undefined || facts.has(subject)) return known as T;
    const fact = compute();
    facts.set(subject, fact);
    return fact;
  }

  /** Each node that has the name, whatever it refers to there. */
  mentionsOf(name: string): readonly Node[] {
    return this.mentions.get(name) ?? [];
  }

  classNamed(name: string): Class | undefined {
    const byName = this.once('classes', () => groupBy(this.classes, (each) => each.name));
    return name ? byName.get(name)?.[0] : undefined;
  }

  /**
   * What a name, or `this.name`, refers to in this file. A field that the class does not declare
   * has the modifier `undeclared`.
   */
  declarationOf(node: Node | undefined): Declaration | undefined {
    if (node?.kind === 'cascaded') return this.declarationOf(node.target);
    if (node?.kind === 'name') return this.lookUp(node.name, node);
    if (node?.kind !== 'member' || !this.isThis(node.object)) return undefined;
    const owner = around(node, 'class');
    return owner && (this.memberOf(owner, node.name) ?? this.declareField(owner, node.name));
  }

  /** What a bare name would refer to, if it stood at a node. */
  lookUp(name: string, at: Node): Declaration | undefined {
    for (let scope = at.parent; scope; scope = scope.parent) {
      const isScope = SCOPES.has(scope.kind) || (scope.kind === 'class' && this.isDart);
      const found = isScope ? this.namesIn(scope).get(name) : undefined;
      if (found) return found;
      // A function expression knows itself by its own name.
      const isNamed = scope.kind === 'function' && scope.role === 'function' && scope.name === name;
      if (isNamed) return scope as Func;
    }
    return undefined;
  }

  variableOf(node: Node | undefined): Variable | undefined {
    const found = this.declarationOf(node);
    return found?.kind === 'variable' ? found : undefined;
  }

  /** A function that is written here, or that a name refers to. */
  functionOf(node: Node | undefined): Func | undefined {
    return functionIn(node?.kind === 'function' ? node : this.declarationOf(node));
  }

  memberOf(owner: Class, name: string): Declaration | undefined {
    return this.namesIn(owner).get(name);
  }

  /** Reads and writes. */
  usesOf(declaration: Declaration): readonly Node[] {
    const { name } = declaration;
    const byDeclaration = this.once(`uses of ${name}`, () =>
      groupBy(this.mentionsOf(name), (node) => this.declarationOf(node)),
    );
    return byDeclaration.get(declaration) ?? [];
  }

  readsOf(variable: Variable): readonly Node[] {
    return this.onceFor(variable, 'reads', () =>
      this.usesOf(variable).filter((use) => !isWritten(use)),
    );
  }

  writesOf(declaration: Declaration): readonly Node[] {
    return this.onceFor(declaration, 'writes', () => this.usesOf(declaration).filter(isWritten));
  }

  /** What it is given, apart from `null` and `undefined`. */
  valuesOf(variable: Variable): readonly Node[] {
    return this.onceFor(variable, 'values', () => {
      const assigned = this.writesOf(variable).flatMap(({ parent }) =>
        parent?.kind === 'assign' ? parent.value : [],
      );
      const values = variable.value ? [variable.value, ...assigned] : assigned;
      return values.filter((value) => !this.isNothing(value));
    });
  }

  /** Nodes have many shapes, so each look at a `kind` is slow. The switch takes only one. */
  private index(node: Node): void {
    switch (node.kind) {
      case 'name':
      case 'member':
        addTo(this.mentions, node.name, node);
        break;
      case 'call':
        this.allCalls.push(node);
        break;
      case 'loop':
        this.loops.push(node);
        break;
      case 'class':
        this.classes.push(node);
    }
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
    this.namesIn(owner).set(name, field);
    return field;
  }

  private namesIn(scope: Node): Map<string, Declaration> {
    return this.onceFor(scope, 'names', () => {
      const declared = scope.children.flatMap((child) => this.declaredBy(child));
      return new Map(declared.map((each) => [each.name, each]));
    });
  }

  /** What a node adds to the scope around it. */
  private declaredBy(node: Node): Declaration[] {
    const fillsField = ({ modifiers }: Variable): boolean => modifiers.includes('this');
    // In Dart, `this.name` among a constructor's parameters declares nothing.
    if (node.kind === 'variable') return this.isDart && fillsField(node) ? [] : [node];
    if (node.kind !== 'function') return [];
    if (node.role === 'constructor') return this.isDart ? [] : node.parameters.filter(fillsField);
    return node.name && node.role !== 'setter' ? [node] : [];
  }
}

/** The function that a declaration is, or that it starts with. */
export function functionIn(declaration: Declaration | undefined): Func | undefined {
  if (declaration?.kind !== 'variable') return declaration;
  const { value } = declaration;
  const isMemoised = value?.kind === 'call' && /^use\w*(?:Callback|Fn|Event)$/.test(nameOf(value));
  const func = isMemoised ? value.args[0] : value;
  return func?.kind === 'function' ? func : undefined;
}
