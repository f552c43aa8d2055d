// What is learnt by stopping the program for a moment at a few functions of dart:async: exact
// lines, owners, waits and errors.
import type { LifetimeEntry } from '../../../../instrumentation/catalogue/entries';
import { clipName, clipText } from '../../../../instrumentation/protocol/clip';
import type { Wait } from '../../../../instrumentation/library/hook';
import type { Context } from './context';
import { isUnheard, type Note } from './ledger';
import type { Frame, FunctionRef, Instance, Ref } from './service';
import { isSdk } from './sites';
import { BUDGETS, Trap, type Allowance, type OnHit } from './traps';

const WAITS: Record<string, Wait> = {
  ...Object.fromEntries(
    ['first', 'firstWhere', 'any', 'every', 'contains', 'elementAt', 'isEmpty'].map((name) => [
      name,
      'event',
    ]),
  ),
  ...Object.fromEntries(
    [
      'last',
      'lastWhere',
      'single',
      'singleWhere',
      'length',
      'fold',
      'reduce',
      'join',
      'forEach',
      'drain',
      'toList',
      'toSet',
      'pipe',
      'await for',
    ].map((name) => [name, 'done']),
  ),
};
/** A buffer of this depth is worth finding the `add` of. */
const SUSPECT_DEPTH = 100;
/**
 * `add` is hot, so it is watched for a few hits at a time, and given up after a few tries that show
 * nothing.
 */
const ADD_HITS = 3;
const ADD_TRIES = 4;
const ADD_EVERY_MS = 200;

const variable = (frame: Frame | undefined, name: string): Instance | undefined => {
  const value = frame?.vars?.find((each) => each.name === name)?.value;
  return value?.type === '@Instance' ? value : undefined;
};

/** `Class.method`, for a closure that of the function around it. */
export function nameOf(ref: FunctionRef | undefined): string {
  if (ref?.owner?.type === '@Function') return nameOf(ref.owner);
  return ref?.owner?.type === '@Class' && !ref.name.startsWith(ref.owner.name)
    ? `${ref.owner.name}.${ref.name}`
    : (ref?.name ?? '');
}

/** What the user calls a controller that a function of the SDK has made. */
export function makerOf(name: string): string | undefined {
  if (name.startsWith('_AsyncStar')) return 'async*';
  return name.startsWith('_MultiStream') ? 'multi' : /^Stream\.(\w+)$/.exec(name)?.[1];
}

/** The frames of the SDK that the program's own call led to. */
function sdkPart(frames: Frame[]): Frame[] {
  const end = frames.findIndex((frame) => !isSdk(frame));
  return end < 0 ? frames : frames.slice(0, end);
}

/** The controller whose `onListen` is running, unless an event is being delivered inside that. */
function servedBy(frames: Frame[]): { frame: Frame; index: number } | undefined {
  const names = frames.map((frame) => nameOf(frame.function));
  const index = names.findIndex((name, at) =>
    name === '_AsBroadcastStream.listen'
      ? !names[at - 1]?.endsWith('._subscribe')
      : name.endsWith('._subscribe') &&
        names.slice(Math.max(0, at - 3), at).includes('_runGuarded'),
  );
  return index < 0 || names.slice(0, index).some((name) => name.endsWith('._sendData'))
    ? undefined
    : { frame: frames[index] as Frame, index };
}

/** An operator's subscription makes its input in its own constructor. */
function isOperatorInput(sdkFrames: Frame[]): boolean {
  const names = sdkFrames.map((frame) => nameOf(frame.function));
  const firstListen = names.findIndex((name) => name.endsWith('.listen'));
  if (firstListen < 0) return false;
  return names
    .slice(firstListen)
    .some((name) => /^_(?:Forwarding|SinkTransformer)StreamSubscription/.test(name));
}

function isInConstructor(frame: Frame | undefined): boolean {
  return frame?.function?.name.split('.')[0] === frame?.function?.owner?.name;
}

export class Stops {
  readonly traps: Trap[] = [];
  private listens: Trap | undefined;
  private births: Trap | undefined;
  private adds: Trap | undefined;
  private readonly teardowns = new Set<string>();
  private readonly addTries = new WeakMap<object, number>();
  private lastAddTry = 0;

  constructor(private readonly context: Context) {}

  /** Whether every new subscription is seen as it is made. */
  get seesAll(): boolean {
    return this.listens?.isArmed ?? false;
  }

  /** Whether a line, an owner, a teardown or an error may have gone unseen. */
  get hasRunOut(): boolean {
    return this.traps.some((trap) => trap !== this.adds && trap.hasRunOut);
  }

  get hasSeenAllBirths(): boolean {
    return this.births?.hasEverRested === false;
  }

  async start(onExit: () => Promise<void>): Promise<void> {
    const trap = async (
      uri: string,
      paths: string[],
      onHit: OnHit,
      budget: Allowance = BUDGETS.minor,
    ): Promise<Trap> =>
      this.add(await this.context.classes.functionsIn(uri, ...paths), onHit, budget);
    const ASYNC = 'dart:async';
    await this.allowInSdk(true);
    const inControllers = (method?: string): string[] =>
      ['_StreamController', '_BroadcastStreamController'].map(
        (name) => `${name}.${method ?? name}`,
      );
    [this.listens, this.adds, this.births] = await Promise.all([
      trap(
        ASYNC,
        ['_BufferingStreamSubscription._BufferingStreamSubscription'],
        (frames) => this.onListen(frames),
        BUDGETS.main,
      ),
      // Most calls enter `add` behind its type check, and so behind a breakpoint at its entry. It
      // asks this first.
      trap(ASYNC, inControllers('_mayAddEvent'), (frames) => this.onAdd(frames)),
      trap(ASYNC, inControllers(), (frames) => this.onBirth(frames)),
      trap(ASYNC, inControllers('close'), (frames) =>
        this.onDirectCall(frames, (id, site) => {
          this.context.ledger.controller(id).closeSite = site;
        }),
      ),
      ...['pause', 'cancel'].map((method) =>
        trap(ASYNC, [`_BufferingStreamSubscription.${method}`], (frames) =>
          this.onDirectCall(frames, (id, site) => {
            this.context.ledger.subscription(id).stateSite = site;
          }),
        ),
      ),
      trap(ASYNC, ['_nullErrorHandler', '_rootHandleError'], (frames) => this.onError(frames)),
      trap('dart:io', ['exit'], onExit),
    ]);
    await this.rearm();
  }

  async stop(): Promise<void> {
    await Promise.allSettled([...this.traps.map((trap) => trap.disarm()), this.allowInSdk(false)]);
  }

  /** Called after each poll. */
  async rearm(): Promise<void> {
    await Promise.all(this.traps.map((trap) => trap !== this.adds && trap.arm()));
    const { ledger } = this.context;
    if (ledger.now() - this.lastAddTry < ADD_EVERY_MS) return;
    this.lastAddTry = ledger.now();
    const filling = new Set(
      [...ledger.subscriptions.values()].flatMap(({ row }) =>
        row && row[4] >= SUSPECT_DEPTH ? [row[2]] : [],
      ),
    );
    const suspects = [...ledger.controllers].filter(([id, facts]) => {
      const { row, maker, fillSite } = facts;
      if (!row || maker !== undefined || (this.addTries.get(facts) ?? 0) >= ADD_TRIES) return false;
      // Adding to a broadcast that nobody hears is usual, unless its onListen started something
      // that no onCancel stops.
      const mayRunOn = isUnheard(facts) && (row[5] || (row[6] && !row[7]));
      return mayRunOn || (fillSite === undefined && (filling.has(id) || row[8] >= SUSPECT_DEPTH));
    });
    for (const [, facts] of suspects) this.addTries.set(facts, (this.addTries.get(facts) ?? 0) + 1);
    await (suspects.length > 0 ? this.adds?.arm(ADD_HITS) : this.adds?.disarm());
  }

  /**
   * Sets a breakpoint in each teardown of an owner's class. Gives its kind of lifetime, if it has
   * one.
   */
  async watchOwner(owner: Instance, isFromBirth: boolean): Promise<LifetimeEntry | undefined> {
    if (!owner.class) return undefined;
    const teardowns = await this.context.classes.teardownsOf(owner.class, isFromBirth);
    for (const method of teardowns?.methods ?? []) {
      if (this.teardowns.has(method.id)) continue;
      this.teardowns.add(method.id);
      const onHit: OnHit = (frames) => this.onTeardown(frames, method.name);
      await this.add([method], onHit, BUDGETS.main).arm();
    }
    return teardowns?.lifetime;
  }

  /** The VM passes over a breakpoint in its own libraries, unless told otherwise. */
  private allowInSdk(isDebuggable: boolean): Promise<unknown> {
    const { call, classes } = this.context;
    return Promise.all(
      ['dart:async', 'dart:io'].map((uri) =>
        call('setLibraryDebuggable', { libraryId: classes.library(uri)?.id, isDebuggable }),
      ),
    );
  }

  private add(functions: Ref[], onHit: OnHit, budget: Allowance): Trap {
    const trap = new Trap(this.context.call, functions, onHit, budget);
    this.traps.push(trap);
    return trap;
  }

  private note(
    note: Note,
    first: Ref | undefined,
    second?: Ref,
    operation: 'note' | 'noteAndHold' | 'noteDisposal' = 'note',
  ): Promise<unknown> {
    return first
      ? this.context.reader.run(operation, this.context.ledger.expect(note), first, second)
      : Promise.resolve();
  }

  private async onListen(frames: Frame[]): ReturnType<OnHit> {
    const { ledger, sites, learnt } = this.context;
    const madeAt = ledger.now();
    const self = variable(frames[0], 'this');
    const served = servedBy(frames);
    const sdk = sdkPart(frames).slice(0, served?.index);
    if (isOperatorInput(sdk)) return;

    const user = await sites.ofStack(frames.slice(0, served?.index));
    const called = sdk.at(-1)?.function?.name ?? 'listen';
    const method = called === 'moveNext' ? 'await for' : clipName(called);
    const waits = user && Object.hasOwn(WAITS, method) ? WAITS[method] : undefined;
    const owner = variable(user?.frame, 'this');
    const lifetime = owner && (await this.watchOwner(owner, isInConstructor(user?.frame)));
    const isOwned = lifetime !== undefined;
    if (user)
      learnt.add(variable(frames[0], 'onData')?.closureFunction, {
        site: user.site,
        method,
        isOwned,
      });
    return async () => {
      const isHeld = waits !== undefined;
      await this.note(
        (id, ownerId) => {
          Object.assign(ledger.subscription(id), { madeAt, site: user?.site, method, waits });
          if (lifetime && ownerId !== 0)
            ledger.own(id, ownerId, lifetime, owner?.class?.name ?? 'Object');
        },
        self,
        isOwned ? owner : undefined,
        isHeld ? 'noteAndHold' : 'note',
      );
      if (served)
        await this.note((id, fed) => ledger.feed(id, fed), self, variable(served.frame, 'this'));
    };
  }

  private async onBirth(frames: Frame[]): ReturnType<OnHit> {
    const maker = sdkPart(frames)
      .map((frame) => makerOf(nameOf(frame.function)))
      .find(Boolean);
    const site = (await this.context.sites.ofStack(frames))?.site;
    return () =>
      this.note(
        (id) => {
          Object.assign(this.context.ledger.controller(id), { site, maker });
        },
        variable(frames[0], 'this'),
      );
  }

  /** A `close`, `pause` or `cancel` that the program called itself. */
  private async onDirectCall(
    frames: Frame[],
    record: (id: number, site: number) => void,
  ): ReturnType<OnHit> {
    const isDirect = sdkPart(frames).every(
      (frame) => frame.function?.name === frames[0]?.function?.name,
    );
    const user = isDirect ? await this.context.sites.ofStack(frames) : undefined;
    return (
      user &&
      ((): Promise<unknown> =>
        this.note(
          (id) => record(id, user.site),
          variable(frames[0], 'this'),
          undefined,
          'noteAndHold',
        ))
    );
  }

  private async onAdd(frames: Frame[]): ReturnType<OnHit> {
    const { ledger, sites } = this.context;
    if (frames[1]?.function?.name !== 'add') return;
    const site = (await sites.ofStack(frames))?.site;
    return () =>
      this.note(
        (id) => {
          const facts = ledger.controller(id);
          facts.fillSite = site ?? facts.fillSite;
          if (!isUnheard(facts) || !this.addTries.has(facts)) return;
          facts.wasted = (facts.wasted ?? 0) + 1;
          this.addTries.set(facts, 0);
        },
        variable(frames[0], 'this'),
      );
  }

  private async onTeardown(frames: Frame[], method: string): ReturnType<OnHit> {
    const { ledger, sites } = this.context;
    const time = ledger.now();
    const site = (await sites.ofStack(frames))?.site ?? 0;
    return () =>
      this.note(
        (id) => ledger.disposed(id, { time, method, site }),
        variable(frames[0], 'this'),
        undefined,
        'noteDisposal',
      );
  }

  /** All of it is done before the program goes on, because it may not survive the error. */
  private async onError(frames: Frame[]): Promise<void> {
    const { call, reader, ledger, sites, poll } = this.context;
    const names = sdkPart(frames).map((frame) => nameOf(frame.function));
    const isFromHandler = names[0] === '_rootHandleError';
    const at = names.findIndex((name) =>
      /^_BufferingStreamSubscription\._send(?:Data|Error|Done)$/.test(name),
    );
    const [error, stack] = ['error', 'stackTrace'].map(
      (name) => variable(frames[0], name) ?? variable(frames[1], name),
    );
    if (at < 0 || !error || (isFromHandler && names.includes('_nullErrorHandler'))) return;
    const textOf = async (object: Instance | undefined): Promise<string> =>
      object
        ? reader.textOf(
            await call<Instance>('invoke', {
              targetId: object.id,
              selector: 'toString',
              argumentIds: [],
              disableBreakpoints: true,
            }),
          )
        : '';
    const type = clipName(
      (error.kind === 'String' ? 'String' : (error.class?.name ?? 'Object')).replace(/^_/, ''),
    );
    const message = await textOf(error);
    const chain = [
      {
        type,
        message: clipText(
          message.startsWith(type) ? message.slice(type.length).replace(/^:? /, '') : message,
        ),
        stack: clipText(await sites.resolveIn(await textOf(stack))),
      },
    ];
    const time = ledger.now();
    await this.note(
      (id) => ledger.uncaught(id, { time, chain, isFromHandler }),
      frames
        .slice(at)
        .map((frame) => variable(frame, 'this'))
        .find(Boolean),
    );
    await poll();
  }
}
