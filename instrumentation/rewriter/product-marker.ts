// Marks the making of an object by a package, where the file also shuts that object down.
import type * as t from '@babel/types';
import { hasSpread, literal, type Edits } from './edits';
import { markId } from './marks';
import { plainName, textOf, type Provenances } from './plain-names';
import {
  calleeName,
  calleeNode,
  isCall,
  isMember,
  lineOf,
  walk,
  type Call,
  type Path,
} from './syntax';
import type { Vocabulary } from './vocabulary';

/** A statement that does nothing but store a value under a name. */
function storing({ node, parent }: Path): { target: t.Node; value: t.Node } | undefined {
  if (parent?.node.type !== 'BlockStatement' && parent?.node.type !== 'Program') return undefined;
  if (node.type === 'VariableDeclaration') {
    const [only, another] = node.declarations;
    return only?.init && !another ? { target: only.id, value: only.init } : undefined;
  }
  const assignment = node.type === 'ExpressionStatement' ? node.expression : undefined;
  return assignment?.type === 'AssignmentExpression'
    ? { target: assignment.left, value: assignment.right }
    : undefined;
}

function namesShutDown(calls: readonly Path<Call>[], vocabulary: Vocabulary): Set<string> {
  const names = calls.flatMap(({ node }) => {
    const isShutdown = vocabulary.shutdowns.has(calleeName(node) ?? '');
    return (isShutdown && isMember(node.callee) && plainName(node.callee.object)) || [];
  });
  return new Set(names.map(textOf));
}

export function markProducts(
  program: t.Program,
  calls: readonly Path<Call>[],
  file: { vocabulary: Vocabulary; provenances: Provenances; edits: Edits; tag: number },
): void {
  const { vocabulary, provenances, edits, tag } = file;
  const shutDown = namesShutDown(calls, vocabulary);
  walk({ node: program, parent: undefined }, (path) => {
    const { target, value } = storing(path) ?? {};
    const name = target && plainName(target);
    if (
      !name ||
      !value ||
      !shutDown.has(textOf(name)) ||
      name.path.length > Number(name.root === 'this')
    )
      return;
    const isMaking =
      isCall(value) || (value.type === 'NewExpression' && edits.endsWithParenthesis(value));
    // The arguments of `new` are written as those of a call are.
    const call = value as Call;
    if (!isMaking || hasSpread(call) || provenances.of(call) !== 'package') return;
    const id = markId(tag, lineOf(value.type === 'NewExpression' ? value : calleeNode(call)));
    edits.beforeCall(call, edits.mark('making', id, literal(textOf(name).replace('this.', ''))));
    edits.afterStatement(path.node, edits.mark('made', id, textOf(name)));
  });
}
