// What a handler or an observer shows: its line, its owner, and whether that was disposed.
import type { Code } from './code';
import { classNameOf, identityOf, isSdkClass, type Fields, type Objects } from './objects';
import type { FunctionRef, Instance } from './service';
import type { HandlerFacts, OwnerSighting } from './sightings';
import { clueOf } from './sites';

/**
 * Fields in which classes commonly keep that they were disposed. Flutter's notifiers have the
 * first.
 */
const DISPOSED_FLAG = /^_?(?:debugDisposed|(?:is)?[dD]isposed)$/;
/** The bit of a controller's `_state` that `close` sets. */
const CLOSED_BIT = 4;

export const isClosedController = (fields: Fields): boolean =>
  (Number(fields.get('_state')?.valueAsString) & CLOSED_BIT) !== 0;

function classAround(ref: FunctionRef | undefined): string | undefined {
  if (ref?.type === '@Function') return classAround(ref.owner);
  return ref?.type === '@Class' ? ref.name : undefined;
}

export class Handlers {
  constructor(
    private readonly objects: Objects,
    private readonly code: Code,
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
      return { clue, owner: await this.ownerOf(held) };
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

  async ownerOf(object: Instance): Promise<OwnerSighting> {
    const endedBy = await this.endingIn(await this.objects.fieldsOf(object));
    return { identity: identityOf(object), name: classNameOf(object), endedBy };
  }

  /** The teardown that an object's fields show to have run. */
  async endingIn(fields: Fields): Promise<string | undefined> {
    // Flutter takes a `State` off its element right after `dispose`.
    if (fields.get('_element')?.kind === 'Null' && fields.has('_debugLifecycleState'))
      return 'dispose';
    for (const [name, { valueAsString }] of fields) {
      if (DISPOSED_FLAG.test(name) && valueAsString === 'true') return 'dispose';
    }
    // A bloc closes the controller of its states.
    const states = fields.has('_emitted') ? fields.get('_stateController') : undefined;
    return states && isClosedController(await this.objects.fieldsOf(states)) ? 'close' : undefined;
  }
}
