// What a handler or an observer shows: its line, its owner, and whether that was disposed.
import { getOrAdd } from '../../../groups';
import type { Code } from './code';
import type { Framework } from './framework';
import { classNameOf, identityOf, isSdkClass, type Objects } from './objects';
import type { Owners } from './owners';
import type { FunctionRef, Instance } from './service';
import type { HandlerFacts, OwnerSighting } from './sightings';
import { clueOf } from './sites';

function classAround(ref: FunctionRef | undefined): string | undefined {
  if (ref?.type === '@Function') return classAround(ref.owner);
  return ref?.type === '@Class' ? ref.name : undefined;
}

/** It serves one look, in which each owner is read once. */
export class Handlers {
  private readonly sighted = new Map<number, Promise<OwnerSighting>>();

  constructor(
    private readonly objects: Objects,
    private readonly code: Code,
    private readonly owners: Owners,
    private readonly framework: Framework | undefined,
  ) {}

  /** There are no facts for a function that is not the user's. */
  async factsOf(closure: Instance, call: string): Promise<HandlerFacts | undefined> {
    const handler = closure.closureFunction;
    const file = handler?.location && this.code.usersPathOf(handler.location.script.uri);
    if (!handler || !file) return undefined;
    const clue = clueOf(handler, file, call);
    const className = classAround(handler);
    for (const held of className === undefined ? [] : await this.objects.heldBy(closure)) {
      if (isSdkClass(held.class) || !(await this.code.isA(held, className ?? ''))) continue;
      return { clue, handler: closure, owner: await this.ownerOf(held) };
    }
    return { clue };
  }

  /** For an object that passes itself to a call, or that is suspended in one. */
  async factsOfObject(object: Instance, call: string): Promise<HandlerFacts | undefined> {
    const uri = object.class?.location?.script.uri;
    const file = uri && this.code.usersPathOf(uri);
    if (!file) return undefined;
    const clue = { file, call, className: classNameOf(object), member: undefined };
    return { clue, owner: await this.ownerOf(object) };
  }

  private ownerOf(object: Instance): Promise<OwnerSighting> {
    return getOrAdd(this.sighted, identityOf(object), () =>
      this.owners.sightingOf(object, this.framework),
    );
  }
}
