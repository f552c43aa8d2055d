// Puts one of the functions in instrumentation/agent/dart/joined into an isolate.
import type { Objects } from './objects';
import { ServiceError, type Instance, type Ref } from './service';

/** The function `install` of a file, as an expression on one line. */
function expressionOf(source: string): string {
  const literal = source.slice(source.indexOf(' install(') + ' install'.length);
  return literal.replace(/^\s*\/\/.*$/gm, '').replace(/\s+/g, ' ');
}

function resultOf(answer: Instance): Instance {
  if (answer.type === '@Error') throw new ServiceError(answer.message);
  return answer;
}

/** Unless a tool compiles the expression, the isolate is stopped while the VM does. */
export async function evaluate(
  objects: Objects,
  scope: Ref,
  expression: string,
): Promise<Instance> {
  const params = { targetId: scope.id, expression, disableBreakpoints: true };
  return resultOf(await objects.call<Instance>('evaluate', params));
}

export async function invoke(
  objects: Objects,
  target: Ref | undefined,
  selector: string,
  args: readonly (Ref | undefined)[] = [],
): Promise<Instance> {
  const argumentIds = args.map((each) => each?.id ?? 'objects/null');
  const params = { targetId: target?.id, selector, argumentIds, disableBreakpoints: true };
  return resultOf(await objects.call<Instance>('invoke', params));
}

/** Calls a file's `install` inside a library, and gives the functions that it returns. */
export async function install(
  objects: Objects,
  library: Ref,
  source: string,
  args: readonly (Ref | undefined)[],
): Promise<ReadonlyMap<string, Instance>> {
  const installer = await evaluate(objects, library, expressionOf(source));
  return objects.fieldsOf(await invoke(objects, installer, 'call', args));
}
