/** The one syntax tree that the rules see. Each language's front end keeps only what they need. */

/** Offsets count UTF-16 units, after any byte-order mark. */
export interface Range {
  start: number;
  end: number;
}

interface Span extends Range {
  /** With what the tree leaves out: parentheses and casts, or the rest of a declaration. */
  outer?: Range;
  parent?: Node | undefined;
  children: Node[];
}

export interface Name extends Span {
  kind: 'name';
  name: string;
}
export interface Member extends Span {
  kind: 'member';
  object: Node;
  name: string;
  nameStart: number;
}
/** Dart's named arguments are `Property` nodes among the others. */
export interface Call extends Span {
  kind: 'call';
  callee: Node;
  args: Node[];
  isNew: boolean;
}
export interface Property extends Span {
  kind: 'property';
  name: string;
  value: Node | undefined;
}
export interface Assign extends Span {
  kind: 'assign';
  target: Node;
  value: Node;
  operator: string;
}
/** The receiver of one section of a Dart cascade. */
export interface Cascaded extends Span {
  kind: 'cascaded';
  target: Node;
}

export interface Variable extends Span {
  kind: 'variable';
  name: string;
  role: 'local' | 'field' | 'parameter';
  value: Node | undefined;
  /** For a name in a pattern, the value that the pattern takes apart. */
  from?: Node | undefined;
  /** As written. */
  type: string;
  /**
   * Keywords and decorators, such as `static`, `late`, `using` and `@Input`. A parameter that is
   * also a field has `this`, and an optional variable has `?`.
   */
  modifiers: string[];
}

export interface Func extends Span {
  kind: 'function';
  name: string;
  role: 'constructor' | 'method' | 'getter' | 'setter' | 'function' | 'arrow';
  parameters: Variable[];
  /** A block, or the expression after an arrow. */
  body: Node | undefined;
  type: string;
  /** Also `async` and `*`. */
  modifiers: string[];
}

export interface Class extends Span {
  kind: 'class';
  name: string;
  /** What it extends, then what it mixes in. */
  supers: string[];
  /** As written. */
  decorators: string[];
  modifiers: string[];
  bodyStart: number;
}

/** At most one of a branch's arms runs, after its test. */
export interface Branch extends Span {
  kind: 'branch';
  test: Node | undefined;
}

export interface Plain extends Span {
  kind:
    | 'file'
    | 'block'
    | 'statement'
    | 'return'
    | 'throw'
    | 'await'
    | 'loop'
    | 'try'
    | 'list'
    | 'object'
    | 'cascade'
    | 'this'
    | 'string'
    | 'markup'
    | 'other';
  /** A loop that awaits each of its items. */
  awaitsEach?: boolean;
}

export type Node =
  Name | Member | Call | Property | Assign | Cascaded | Variable | Func | Class | Branch | Plain;
export type Kind = Node['kind'];
export type NodeOf<K extends Kind> = K extends Plain['kind'] ? Plain : Extract<Node, { kind: K }>;

/** What a front end gives. */
export interface Parsed {
  readonly root: Node;
  /** Each imported module, and the names that it brings in. */
  readonly imports: Map<string, string[]>;
  /** For each name that an import gives to something, the name that it was exported by. */
  readonly originals: Map<string, string>;
  readonly isTyped: boolean;
  readonly syntaxError: { readonly offset: number; readonly message: string } | undefined;
}

export function make<K extends Kind>(
  kind: K,
  start: number,
  end: number,
  children: (Node | undefined)[],
  fields?: Omit<NodeOf<K>, keyof Span | 'kind'>,
): NodeOf<K> {
  const present = children.includes(undefined)
    ? children.filter((child) => child !== undefined)
    : children;
  const node = Object.assign(
    { kind, start, end, parent: undefined, children: present },
    fields,
  ) as Node;
  for (const child of node.children) child.parent = node;
  return node as NodeOf<K>;
}

// Two nodes in three are names, members and calls. A literal makes each at its full size at once,
// where `make` adds its fields one by one.

export function makeName(start: number, end: number, name: string): Name {
  return { kind: 'name', start, end, parent: undefined, children: [], name };
}

export function makeMember(start: number, end: number, object: Node, name: string): Member {
  const nameStart = end - name.length;
  const children = [object];
  const member: Member = {
    kind: 'member',
    start,
    end,
    parent: undefined,
    children,
    object,
    name,
    nameStart,
  };
  object.parent = member;
  return member;
}

export function makeCall(
  start: number,
  end: number,
  callee: Node,
  args: Node[],
  isNew = false,
): Call {
  const children = [callee, ...args];
  const call: Call = { kind: 'call', start, end, parent: undefined, children, callee, args, isNew };
  for (const child of children) child.parent = call;
  return call;
}

/** Notes that the text from `start` to `end` is this node, with what the tree leaves out. */
export function wrapped(node: Node, start: number, end: number): Node {
  if (start < node.start || end > node.end) node.outer = { start, end };
  return node;
}

/** What an edit must move or replace, to take the whole expression. */
export const outerRange = (node: Node): Range => node.outer ?? node;

/** The nearest node of a kind around this one. */
export function around<K extends Kind>(node: Node, kind: K): NodeOf<K> | undefined {
  let outer = node.parent;
  while (outer && outer.kind !== kind) outer = outer.parent;
  return outer as NodeOf<K> | undefined;
}

/** The nodes around this one, innermost first, up to and without `outer`. */
export function between(node: Node, outer: Node | undefined): Node[] {
  const found: Node[] = [];
  for (let each = node.parent; each && each !== outer; each = each.parent) found.push(each);
  return found;
}

export const contains = (outer: Range, inner: Range): boolean =>
  outer.start <= inner.start && inner.end <= outer.end;

export function descendants(node: Node): Node[] {
  const found: Node[] = [];
  const left = [node];
  while (left.length > 0) {
    const each = left.pop() as Node;
    found.push(each);
    const { children } = each;
    for (let index = children.length - 1; index >= 0; index--) left.push(children[index] as Node);
  }
  return found;
}

/** `listen` for `a.listen(…)`, and `take` for `take(…)`. */
export function nameOf(node: Node | undefined): string {
  if (node?.kind === 'call') return nameOf(node.callee);
  return node?.kind === 'name' || node?.kind === 'member' ? node.name : '';
}

export function receiverOf({ callee }: Call): Node | undefined {
  const object = callee.kind === 'member' ? callee.object : undefined;
  return object?.kind === 'cascaded' ? object.target : object;
}

/** The call that is made on this node, as `a` is in `a.b()`. */
export function callOn(node: Node): Call | undefined {
  const member = node.parent;
  return member?.kind === 'member' ? callOf(member) : undefined;
}

/** The call whose callee this node is, as `a` is in `a()`. */
export function callOf(node: Node): Call | undefined {
  return node.parent?.kind === 'call' && node.parent.callee === node ? node.parent : undefined;
}

/** A named argument in Dart, or a key of an options object. */
export function optionOf({ args }: Call, name: string): Property | undefined {
  return args
    .flatMap((arg) => (arg.kind === 'object' ? arg.children : arg))
    .find((each): each is Property => each.kind === 'property' && each.name === name);
}

/** The expressions that a function returns. */
export function resultsOf({ body }: Func): Node[] {
  if (!body) return [];
  return body.kind === 'block' ? returnedIn(body) : [body];
}

const STATEMENT_HOLDERS = new Set<Kind>(['block', 'branch', 'loop', 'try', 'other']);

function returnedIn(node: Node): Node[] {
  if (node.kind === 'return') return node.children;
  return STATEMENT_HOLDERS.has(node.kind) ? node.children.flatMap(returnedIn) : [];
}
