import { addTo } from '../../groups';
import { contains, descendants, type Func, type Node, type Variable } from '../../lint/tree';

/** What the questions about a call need to know of its language. */
export interface Grammar {
  /** Throws if the text cannot be read. */
  parse(file: string, text: string): Node;
  /** A bare name may stand for a field of the enclosing class. */
  readonly hasImplicitThis: boolean;
  /** Functions whose result waits for all that they are given. */
  readonly joiners: readonly string[];
  /** Methods of a promise whose result may come although the promise never settles. */
  readonly deadlines: readonly string[];
  /** The top-level function that the runtime calls once. */
  readonly entryPoint?: string;
}

/** One file's tree, and the ways to look things up in it. */
export class ParsedFile {
  private readonly root: Node;
  private readonly lineStarts: number[] = [];
  private readonly mentions = new Map<string, Node[]>();

  constructor(
    file: string,
    lines: readonly string[],
    readonly grammar: Grammar,
  ) {
    let offset = 0;
    for (const line of lines) {
      this.lineStarts.push(offset);
      offset += line.length + 1;
    }
    this.root = grammar.parse(file, lines.join('\n'));
    for (const node of descendants(this.root)) {
      if (node.kind === 'name' || node.kind === 'member') addTo(this.mentions, node.name, node);
    }
  }

  /** The call, or the getter, at which a stack frame points. Otherwise the innermost node there. */
  callAt(line: number, column: number): Node {
    const start = (this.lineStarts[line - 1] ?? Infinity) + column - 1;
    const isThere = (node: Node): boolean => contains(node, { start, end: start + 1 });
    let node = this.root;
    for (let inner: Node | undefined = node; inner; inner = inner.children.findLast(isThere)) {
      node = inner;
    }
    // A frame points at a method's name, but a coarse source map may point at its receiver.
    const isReceiver = node.kind === 'name' || node.kind === 'this';
    while (isReceiver && node.parent?.kind === 'member') node = node.parent;
    return node.parent?.kind === 'call' && node.parent.callee === node ? node.parent : node;
  }

  lineAt(offset: number): number {
    return this.lineStarts.findLastIndex((start) => start <= offset) + 1;
  }

  /** Every name and member that is spelt so, whatever it stands for. */
  mentionsOf(name: string): readonly Node[] {
    return this.mentions.get(name) ?? [];
  }

  /** The bare names that stand for a variable or a function. */
  referencesTo(declaration: Variable | Func): Node[] {
    return this.mentionsOf(declaration.name).filter(
      (mention) => this.declarationOf(mention) === declaration,
    );
  }

  declarationOf(node: Node): Variable | Func | undefined {
    if (node.kind !== 'name') return undefined;
    const declares = (each: Node): each is Variable | Func =>
      (each.kind === 'variable' || each.kind === 'function') && each.name === node.name;
    for (let scope = node.parent; scope; scope = scope.parent) {
      const holdsMembers = scope.kind === 'class' || scope.kind === 'object';
      if (holdsMembers && !this.grammar.hasImplicitThis) continue;
      const declaration = scope.children.find(declares);
      if (declaration) return declaration;
    }
    return undefined;
  }
}
