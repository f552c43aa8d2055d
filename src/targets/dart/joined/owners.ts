// Whether an object has been disposed, with no breakpoint on its teardown.
import type { Catalogue } from '../../../../instrumentation/catalogue/entries';
import { teardownsOf } from '../../../../instrumentation/catalogue/teardowns';
import { getOrAdd } from '../../../groups';
import type { Member } from '../rewriter/outline';
import type { Code } from './code';
import type { Framework } from './framework';
import { marksOf, type Mark } from './marks';
import { classNameOf, identityOf, isSdkClass, type Fields, type Objects } from './objects';
import { rangeOf } from './outlines';
import type { ClassRef, Instance } from './service';
import type { FileRange, OwnerSighting } from './sightings';
import { isCancelledSubscription, isClosedController, isController } from './states';

/** Flutter takes a `State` off its element right after `dispose`, as `mounted` shows. */
const UNMOUNTED: Mark = { field: '_element', value: 'null' };

interface Teardown {
  readonly method: string;
  readonly body: FileRange;
  readonly marks: readonly Mark[];
}

export class Owners {
  private readonly teardowns = new Map<string, Promise<Teardown | undefined>>();

  constructor(
    private readonly objects: Objects,
    private readonly code: Code,
    private readonly catalogue: Catalogue,
  ) {}

  async sightingOf(object: Instance, framework: Framework | undefined): Promise<OwnerSighting> {
    const owner = { object, identity: identityOf(object), name: classNameOf(object) };
    if (await framework?.hasDisposed(object)) return { ...owner, endedBy: 'dispose' };
    const teardown = await this.teardownOf(object);
    if (!teardown) return owner;
    if (teardown.marks.length === 0) return { ...owner, unseenTeardown: teardown };
    return { ...owner, endedBy: await this.endingOf(object, await this.objects.fieldsOf(object)) };
  }

  /** The teardown that an object's fields show to have run. */
  async endingOf(object: Instance, fields: Fields): Promise<string | undefined> {
    const teardown = await this.teardownOf(object);
    for (const { field, value } of teardown?.marks ?? []) {
      const held = fields.get(field);
      if (held?.type === '@Instance' && (await this.shows(held, value))) return teardown?.method;
    }
    return undefined;
  }

  private async shows(held: Instance, value: string): Promise<boolean> {
    if (held.kind === 'Null' || held.kind === 'Bool') return held.valueAsString === value;
    if (value === 'cancel') return isCancelledSubscription(held, await this.objects.fieldsOf(held));
    if (value !== 'close') return false;
    // A subject closes the controller that it wraps.
    const controller = isController(held) ? held : await this.objects.follow(held, '_controller');
    return isController(controller) && isClosedController(await this.objects.fieldsOf(controller));
  }

  private async teardownOf({ class: type }: Instance): Promise<Teardown | undefined> {
    return type && getOrAdd(this.teardowns, type.id, () => this.readTeardown(type));
  }

  private async readTeardown(type: ClassRef): Promise<Teardown | undefined> {
    const declarations = [];
    for (const each of await this.code.ancestryOf(type)) {
      const declaration = isSdkClass(each) ? undefined : await this.code.declarationOf(each);
      if (declaration)
        declarations.push({ ...declaration, isState: this.code.isFlutterState(each) });
    }
    const members = declarations.flatMap((each) => each.type.members);
    const isMethod = (member: Member, name: string): boolean =>
      member.kind === 'function' && member.name === name;
    const hasMethod = (name: string): boolean => members.some((each) => isMethod(each, name));
    const { methods = [] } = teardownsOf(this.catalogue, hasMethod, true) ?? {};
    const marks = declarations.flatMap(({ outline, type: declared, isState }) =>
      isState ? UNMOUNTED : marksOf(outline.tokens, declared, methods),
    );
    for (const { file, outline, type: declared } of declarations) {
      const member = declared.members.find((each) => methods.some((it) => isMethod(each, it)));
      if (!member) continue;
      const body = rangeOf(file, outline, member.codeStart, member.end);
      return { method: member.name, body, marks };
    }
    return undefined;
  }
}
