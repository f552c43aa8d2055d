// Marks the calls through which a function may get into a subscriber list that no adapter knows.
import type * as t from '@babel/types';
import { hasSpread, literal, type Edits } from './edits';
import { plainName, textOf, type PlainName, type Provenances } from './plain-names';
import {
  ancestorsOf,
  bare,
  calleeName,
  calleeNode,
  functionName,
  isCall,
  isFunction,
  isMember,
  memberName,
  walk,
  type Call,
  type Path,
} from './syntax';
import type { Vocabulary } from './vocabulary';

const INSERTS = new Set(['add', 'push']);
const REMOVALS = new Set(['delete', 'splice']);

/** The owner of a call, as the text that stands for it, and whether a function may use that text. */
export interface OwnerText {
  readonly text: string;
  readonly classBody: Path | undefined;
  mayPassTo(handler: Path<t.Function>): boolean;
}

function receiverOf({ callee }: Call): PlainName | undefined {
  return isMember(callee) ? plainName(callee.object) : undefined;
}

function mayBeFunction(argument: t.Node): boolean {
  const node = bare(argument);
  return (
    isFunction(node) ||
    plainName(node) !== undefined ||
    (isCall(node) && calleeName(node) === 'bind')
  );
}

/** The name in `this.draw` or `this.draw.bind(this)`. */
function ownMemberName(argument: t.Node): string | undefined {
  const isBound = isCall(argument) && calleeName(argument) === 'bind';
  const name = isBound ? receiverOf(argument) : plainName(argument);
  return name?.root === 'this' && name.path.length === 1 ? name.path[0] : undefined;
}

export class ListMarker {
  private readonly replaced = new Set<string>();
  private readonly thinned = new Set<string>();

  constructor(
    program: t.Program,
    private readonly vocabulary: Vocabulary,
    private readonly provenances: Provenances,
    private readonly edits: Edits,
  ) {
    walk({ node: program, parent: undefined }, (path) => this.noteCollection(path));
  }

  mark(path: Path<Call>, id: number, owner: OwnerText | undefined): void {
    const call = path.node;
    const receiver = receiverOf(call);
    if (!receiver || hasSpread(call)) return;
    if (this.keepsParameter(path, receiver)) {
      const { name } = call.arguments[0] as t.Identifier;
      return this.edits.beforeCall(
        call,
        this.edits.mark('kept', id, receiver.root, literal(receiver.path.join('.')), name),
      );
    }
    const method = calleeName(call) ?? '';
    const isSubscribing = this.vocabulary.isSubscribing(method);
    const isHanding = isSubscribing
      ? call.arguments.some(mayBeFunction)
      : owner && call.arguments.some(isFunction);
    if (!isHanding || textOf(receiver) === 'this' || this.provenances.of(call.callee) === 'adapted')
      return;
    const column = (calleeNode(call).loc as t.SourceLocation).start.column + 1;
    const [first] = call.arguments;
    const texts = [
      receiver.path.join('.'),
      method,
      ...(first?.type === 'StringLiteral' ? [first.value] : []),
    ];
    this.edits.beforeCall(
      call,
      this.edits.mark('handed', id, column, receiver.root, ...texts.map(literal)),
    );
    if (owner) this.markHandler(path, id, owner);
  }

  private markHandler(path: Path<Call>, id: number, owner: OwnerText): void {
    const inline = path.node.arguments.findLast(isFunction) as t.Function | undefined;
    const handler = inline ? { node: inline, parent: path } : this.memberHandler(path.node, owner);
    if (!handler || (inline && !owner.mayPassTo(handler))) return;
    this.edits.inFunction(handler.node, this.edits.mark('heard', id, owner.text, Number(!inline)));
  }

  private memberHandler(call: Call, { text, classBody }: OwnerText): Path<t.Function> | undefined {
    const name = call.arguments.map(ownMemberName).findLast(Boolean);
    if (!name || text !== 'this' || !classBody) return undefined;
    let found: Path<t.Function> | undefined;
    walk(classBody, (path) => {
      if (isFunction(path.node) && memberName(path) === name) found = path as Path<t.Function>;
      return !isFunction(path.node);
    });
    return found;
  }

  /** As `listeners.add(listener)` in a list that is written by hand. */
  private keepsParameter(path: Path<Call>, collection: PlainName): boolean {
    const [argument, another] = path.node.arguments;
    if (!INSERTS.has(calleeName(path.node) ?? '') || argument?.type !== 'Identifier' || another)
      return false;
    const holder = [...ancestorsOf(path)].find(({ node }) => isFunction(node)) as
      Path<t.Function> | undefined;
    const isParameter = holder?.node.params.some(
      (each) => each.type === 'Identifier' && each.name === argument.name,
    );
    if (!holder || !isParameter) return false;
    // A collection that is replaced would be searched long after the program has dropped it.
    if (this.replaced.has(textOf(collection))) return false;
    return (
      this.thinned.has(textOf(collection)) ||
      this.vocabulary.isSubscribing(functionName(holder) ?? '')
    );
  }

  private noteCollection(path: Path): void {
    const { node } = path;
    const thinned =
      isCall(node) && REMOVALS.has(calleeName(node) ?? '') ? receiverOf(node) : undefined;
    if (thinned) this.thinned.add(textOf(thinned));
    const target = node.type === 'AssignmentExpression' ? plainName(node.left) : undefined;
    if (!target) return;
    const holder = [...ancestorsOf(path)].find((each) => isFunction(each.node))?.node;
    const isConstructor = holder?.type === 'ClassMethod' && holder.kind === 'constructor';
    if (!isConstructor) this.replaced.add(textOf(target));
  }
}
