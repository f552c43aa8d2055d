import { receiverOf, type Node } from '../../lint/tree';
import type { ParsedFile } from './parsed-file';

/** Whether a call is made on an object that stays the same for as long as its module is loaded. */
export function isOnConstant(file: ParsedFile, call: Node): boolean {
  const receiver = call.kind === 'call' ? receiverOf(call) : undefined;
  if (receiver?.kind !== 'name') return false;
  const declaration = file.declarationOf(receiver);
  // A name that the file does not declare is an import or a global, unless it can be a field.
  const isOutermost = declaration
    ? declaration.parent?.kind === 'file'
    : !file.grammar.hasImplicitThis;
  const isAssigned = (mention: Node): boolean =>
    mention.parent?.kind === 'assign' && mention.parent.target === mention;
  return isOutermost && !file.mentionsOf(receiver.name).some(isAssigned);
}
