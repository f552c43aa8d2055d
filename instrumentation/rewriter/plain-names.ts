// Expressions that are only names, and what a file shows of where their values come from.
import type * as t from '@babel/types';
import { bare, isCall, isMember, walk } from './syntax';

/** The modules whose subscriptions an adapter sees. */
const ADAPTED_MODULE =
  /^(?:node:|rxjs|streamscope)|^(?:events|fs|net|tls|https?|stream|child_process|readline|worker_threads|timers)(?:\/|$)/;

export type Provenance = 'adapted' | 'package' | 'own';

/** A variable, `this` or a private field of it, and then the properties that are read. */
export interface PlainName {
  readonly root: string;
  readonly path: readonly string[];
}

export function plainName(expression: t.Node): PlainName | undefined {
  const node = expression.type === 'TSNonNullExpression' ? expression.expression : expression;
  if (node.type === 'ThisExpression') return { root: 'this', path: [] };
  if (node.type === 'Identifier') return { root: node.name, path: [] };
  if (!isMember(node) || node.computed) return undefined;
  const { object, property } = node;
  if (property.type === 'PrivateName')
    return object.type === 'ThisExpression'
      ? { root: `this.#${property.id.name}`, path: [] }
      : undefined;
  const outer = plainName(object);
  return outer && { root: outer.root, path: [...outer.path, (property as t.Identifier).name] };
}

export function textOf({ root, path }: PlainName): string {
  return [root, ...path].join('.');
}

/** The name at the left end of a chain of members, calls and `new`. */
function leftmost(expression: t.Node): t.Node {
  const node = bare(expression);
  if (isMember(node) && node.object.type !== 'ThisExpression') return leftmost(node.object);
  const isRequire =
    isCall(node) && node.callee.type === 'Identifier' && node.callee.name === 'require';
  return (isCall(node) || node.type === 'NewExpression') && !isRequire
    ? leftmost(node.callee)
    : node;
}

function provenanceOfModule(specifier: string): Provenance {
  if (ADAPTED_MODULE.test(specifier)) return 'adapted';
  return /^[./#~]/.test(specifier) ? 'own' : 'package';
}

function boundNames(target: t.Node): string[] {
  if (target.type === 'ObjectPattern')
    return target.properties.flatMap((each) =>
      each.type === 'ObjectProperty' ? boundNames(each.value) : [],
    );
  const name = plainName(target);
  return name ? [textOf(name)] : [];
}

/** Goes by spelling and ignores scopes, which is enough to decide where a mark is of no use. */
export class Provenances {
  private readonly byName = new Map<string, Provenance>([['process', 'adapted']]);

  constructor(program: t.Program) {
    walk({ node: program, parent: undefined }, ({ node }) => {
      if (node.type === 'ImportDeclaration')
        for (const { local } of node.specifiers)
          this.byName.set(local.name, provenanceOfModule(node.source.value));
      if (node.type === 'VariableDeclarator' && node.init)
        this.bind(boundNames(node.id), node.init);
      if (node.type === 'AssignmentExpression') this.bind(boundNames(node.left), node.right);
      if (node.type === 'ClassProperty' && node.value)
        this.bind(
          boundNames(node.key).map((key) => `this.${key}`),
          node.value,
        );
    });
  }

  of(expression: t.Node): Provenance | undefined {
    const node = leftmost(expression);
    const [specifier] = isCall(node) ? node.arguments : [];
    if (specifier?.type === 'StringLiteral') return provenanceOfModule(specifier.value);
    const name = plainName(node);
    return name && this.byName.get(textOf(name));
  }

  private bind(names: string[], value: t.Node): void {
    const provenance = this.of(value);
    if (provenance) for (const name of names) this.byName.set(name, provenance);
  }
}
