// What is learnt without stopping the program: subscriptions found in the heap, placed by their
// handlers.
import type { LifetimeEntry } from '../../../../instrumentation/catalogue/entries';
import type { Context } from './context';
import type { FunctionRef, Instance, Ref } from './service';
import { isSdk } from './sites';
import { makerOf, nameOf } from './stops';

const PAGE = 500;
/**
 * Each closure's context, and each owner's fields, take a call of their own. These bound them for
 * one poll.
 */
const CONTEXTS_PER_POLL = 100;
const OWNERS_PER_POLL = 30;
const MAX_OWNERS = 10_000;
/** Fields in which owners commonly keep that they were disposed. */
const DISPOSED_FLAG = /^_?(?:debugDisposed|(?:is)?[dD]isposed)$/;

interface Listen {
  readonly site: number;
  readonly method: string;
  readonly isOwned: boolean;
}

const keyOf = ({ location }: FunctionRef): string =>
  `${location?.script.uri}:${location?.line}:${location?.column}`;

/** Where stacks have shown each of the user's handlers to be listened with. */
export class Learnt {
  private readonly listens = new Map<string, Listen | undefined>();

  add(handler: FunctionRef | undefined, listen: Listen): void {
    if (!handler || isSdk(handler)) return;
    const key = keyOf(handler);
    const isMixed = this.listens.has(key) && this.listens.get(key)?.site !== listen.site;
    this.listens.set(key, isMixed ? undefined : listen);
  }

  get(handler: FunctionRef): Listen | undefined {
    return this.listens.get(keyOf(handler));
  }
}

function classAround(ref: FunctionRef | undefined): FunctionRef | undefined {
  if (ref?.type === '@Function') return classAround(ref.owner);
  return ref?.type === '@Class' ? ref : undefined;
}

export class Heap {
  /** A budget has kept it from looking for some subscription's owner, or for its disposal. */
  hasSkippedOwners = false;
  private nextId = 1;
  private readonly ownerTurns: number[] = [];

  /** `lifetimeOf` gives the kind of lifetime of an object that has a teardown. */
  constructor(
    private readonly context: Context,
    private readonly lifetimeOf: (object: Instance) => Promise<LifetimeEntry | undefined>,
  ) {}

  async walk(className: '_BufferingStreamSubscription' | '_StreamController'): Promise<void> {
    const { call, classes, reader } = this.context;
    const type = await classes.classIn('dart:async', className);
    if (type)
      await reader.run(
        'adopt',
        0,
        await call<Ref>('getInstancesAsList', { objectId: type.id, includeSubclasses: true }),
      );
  }

  /**
   * Finds out what it can of those that no stack was taken for. Says whether the reader has more to
   * tell now.
   */
  async place(): Promise<boolean> {
    const { call, reader, ledger } = this.context;
    const isUnplaced = (id: number): boolean =>
      (ledger.subscriptions.get(id) ?? { method: '' }).method === undefined ||
      (ledger.controllers.has(id) && !('site' in ledger.controller(id)));
    const unplaced = [...ledger.subscriptions.keys(), ...ledger.controllers.keys()].filter(
      (id) => id >= this.nextId && isUnplaced(id),
    );
    const last = unplaced.reduce((most, id) => Math.max(most, id), 0);
    const budget = { contexts: CONTEXTS_PER_POLL };
    for (
      this.nextId = unplaced.reduce((least, id) => Math.min(least, id), last || this.nextId);
      this.nextId <= last;
    ) {
      const list = await reader.run('functions', this.nextId, PAGE);
      const { elements = [] } = await call<Instance>('getObject', { objectId: list.id });
      this.nextId = elements.length > 0 ? Number(elements.at(-2)?.valueAsString) + 1 : last + 1;
      for (let at = 0; at < elements.length; at += 2) {
        const id = Number(elements[at]?.valueAsString);
        if (isUnplaced(id)) await this.placeOne(id, elements[at + 1] as Instance, budget);
      }
    }
    return unplaced.length > 0;
  }

  /** With no breakpoint on a teardown, only an owner's own fields can show that it ran. */
  async findDisposals(): Promise<void> {
    const { call, reader, ledger } = this.context;
    if (ledger.owners.size > MAX_OWNERS) this.hasSkippedOwners = true;
    if (this.ownerTurns.length === 0)
      this.ownerTurns.push(
        ...[...ledger.owners.values()]
          .filter(({ disposal }) => !disposal)
          .map(({ id }) => id)
          .slice(-MAX_OWNERS),
      );
    await Promise.all(
      this.ownerTurns.splice(-OWNERS_PER_POLL).map(async (id) => {
        const { fields = [] } = await call<Instance>('getObject', {
          objectId: (await reader.run('object', id)).id,
        });
        const valueOf = (name: string): Instance | undefined =>
          fields.find((field) => field.name === name)?.value;
        // Flutter takes a `State` off its element right after `dispose`.
        const isUnmounted =
          valueOf('_element')?.kind === 'Null' && valueOf('_debugLifecycleState') !== undefined;
        const isFlagged = fields.some(
          ({ name = '', value }) =>
            DISPOSED_FLAG.test(name) && value.kind === 'Bool' && value.valueAsString === 'true',
        );
        if (isUnmounted || isFlagged)
          ledger.disposed(id, { time: ledger.now(), method: 'dispose', site: 0 });
      }),
    );
  }

  private async placeOne(
    id: number,
    closure: Instance,
    budget: { contexts: number },
  ): Promise<void> {
    const { ledger, sites, learnt } = this.context;
    const handler = closure.closureFunction;
    if (ledger.controllers.has(id)) return this.placeController(id, handler);
    const known = handler && learnt.get(handler);
    const site =
      known?.site ?? (handler && !isSdk(handler) ? await sites.ofHandler(handler) : undefined);
    Object.assign(ledger.subscription(id), { site, method: known?.method ?? 'listen' });
    if (!handler || (known && !known.isOwned)) return;

    if (isSdk(handler)) await this.findFed(id, await this.heldBy(closure, budget));
    else if (site !== undefined)
      await this.findOwner(id, closure, await this.heldBy(closure, budget));
  }

  private async placeController(id: number, onListen: FunctionRef | undefined): Promise<void> {
    const { ledger, sites } = this.context;
    const isOwn = onListen !== undefined && !isSdk(onListen);
    Object.assign(ledger.controller(id), {
      site: isOwn ? await sites.ofHandler(onListen) : undefined,
      maker: isOwn ? undefined : makerOf(nameOf(onListen)),
    });
  }

  /** A tear-off's receiver, or what a closure in a class has captured. */
  private async heldBy(closure: Instance, budget: { contexts: number }): Promise<Instance[]> {
    const { closureReceiver, closureFunction } = closure;
    if (closureReceiver && closureReceiver.kind !== 'Null') return [closureReceiver];
    if (!classAround(closureFunction)) return [];
    budget.contexts--;
    if (budget.contexts >= 0) return this.capturedBy(closure);
    this.hasSkippedOwners = true;
    return [];
  }

  private async findFed(id: number, held: Instance[]): Promise<void> {
    const { ledger, reader } = this.context;
    const fed = held.find((each) => /^_\w+StreamController$/.test(each.class?.name ?? ''));
    if (!fed) return;
    const note = ledger.expect((controller) => {
      if (ledger.subscriptions.has(id)) ledger.feed(id, controller);
    });
    await reader.run('note', note, fed);
  }

  private async findOwner(id: number, closure: Instance, held: Instance[]): Promise<void> {
    const { ledger, reader } = this.context;
    const className = classAround(closure.closureFunction)?.name;
    const owner = held.find(
      (each) => each === closure.closureReceiver || each.class?.name === className,
    );
    const lifetime = owner && (await this.lifetimeOf(owner));
    if (!lifetime) return;
    const note = ledger.expect((ownerId) => {
      if (ledger.subscriptions.has(id))
        ledger.own(id, ownerId, lifetime, owner.class?.name ?? 'Object');
    });
    await reader.run('note', note, owner);
  }

  private async capturedBy({ closureContext }: Instance): Promise<Instance[]> {
    const values: Instance[] = [];
    for (let ref = closureContext, depth = 0; ref?.type === '@Context' && depth < 3; depth++) {
      const { variables, parent } = await this.context.call<{
        variables: { value: Instance }[];
        parent?: Ref;
      }>('getObject', { objectId: ref.id });
      values.push(...variables.map(({ value }) => value));
      ref = parent;
    }
    return values;
  }
}
