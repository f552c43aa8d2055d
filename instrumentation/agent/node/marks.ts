// The agent's side of the marks that the rewriter puts into the user's code.
import type { Catalogue } from '../../catalogue/entries';
import { SIGNAL } from '../../catalogue/lifetimes';
import {
  FILE_TAGS,
  fileTag,
  markId,
  MARKS_GLOBAL,
  tagOfMark,
  type NodeMarks,
  type NoArguments,
} from '../../rewriter/marks';
import { DescribedApi } from '../adapters/described';
import type { Method } from '../adapters/patch';
import type { RxjsAdapter } from '../adapters/rxjs';
import type { Mark } from '../probe/caller';
import type { Lifetime } from '../probe/lifetimes';
import { isInstance } from '../probe/object-owners';
import type { Probe } from '../probe/probe';
import type { Site } from '../probe/sites';
import { Span } from '../probe/state-lifetimes';
import type { Tracked } from '../probe/tracked';
import { ClassFacts } from './class-facts';
import { ListMarks } from './list-marks';
import { Products } from './products';
import { watchTeardowns } from './unmarked-teardowns';

const NO_ARGUMENTS: NoArguments = [];

/** A mark's id stands for a line of the code that runs, or of the source that was compiled to it. */
function markIdsOf({ frame, record }: Site): number[] {
  const [file = '', line = 0] = record?.frames[0] ?? [];
  return frame ? [markId(fileTag(frame.file), frame.line), markId(fileTag(file), line)] : [];
}

export class MarkHandler {
  private apis: DescribedApi[] = [];
  private classes: ClassFacts;
  private readonly lists: ListMarks;
  private readonly products: Products;
  private readonly signals = new WeakMap<object, Span>();
  private readonly idsBySite: number[][] = [];
  private readonly tagsRun = new Uint8Array(FILE_TAGS);

  constructor(
    private readonly probe: Probe,
    private catalogue: Catalogue,
    private readonly rxjs: RxjsAdapter,
  ) {
    this.classes = new ClassFacts(catalogue);
    this.lists = new ListMarks(probe);
    this.products = new Products(probe);
    this.describe(catalogue);
  }

  /** What rewritten code calls. It is frozen, so that a test runner's clean-up of globals leaves it whole. */
  readonly marks: NodeMarks = Object.freeze({
    by: (id: number, self: unknown, declared?: string) => {
      this.tagsRun[tagOfMark(id)] = 1;
      if (isInstance(self))
        this.announce(id, (tracked) => this.lifetimeOfObject(self, tracked, declared), self);
      return NO_ARGUMENTS;
    },
    within: (id: number, token: object, kindId: string, name: string) => {
      this.tagsRun[tagOfMark(id)] = 1;
      this.announce(id, (tracked) => this.lifetimeOfRun(token, tracked, kindId, name), token);
      return NO_ARGUMENTS;
    },
    ends: (id: number, owner: unknown, method: string) => {
      if (isInstance(owner)) this.ended(owner, method, id, this.marks.ends);
      return NO_ARGUMENTS;
    },
    during: (id: number, signal: unknown) => {
      if (signal instanceof AbortSignal)
        this.announce(id, (tracked) => this.lifetimeOfSignal(signal, tracked));
      return NO_ARGUMENTS;
    },
    handed: (
      id: number,
      column: number,
      root: unknown,
      path: string,
      method: string,
      topic?: string,
    ) => {
      this.tagsRun[tagOfMark(id)] = 1;
      this.probe.guard(() =>
        this.lists.handed(this.marks.handed, { id, column, root, path, method, topic }),
      );
      return NO_ARGUMENTS;
    },
    kept: (id: number, root: unknown, path: string, value: unknown) => {
      if (typeof value === 'function')
        this.probe.guard(() => this.lists.kept(this.marks.kept, id, root, path));
      return NO_ARGUMENTS;
    },
    heard: (id: number, owner: unknown, isMember: 0 | 1) => {
      if (this.lists.mayHear(id) && isInstance(owner))
        this.probe.guard(() => this.lists.heard(this.marks.heard, id, owner, isMember === 1));
      return NO_ARGUMENTS;
    },
    making: (id: number, name: string) => {
      this.announce(id, this.products.begin(id, name));
      return NO_ARGUMENTS;
    },
    made: (id: number, product: unknown) => {
      if (isInstance(product))
        this.probe.guard(() =>
          this.products.made(id, product, (method, entry) => this.ended(product, method, 0, entry)),
        );
      return NO_ARGUMENTS;
    },
    rxjs: (kind: 'observable' | 'subject', type: unknown) =>
      this.probe.guard(() => this.rxjs.watchBundled(kind, type)),
    method: (receiver: unknown, name: string) => {
      this.probe.guard(() => this.apis.forEach((api) => api.watchMethod(receiver, name)));
      return name;
    },
    methodOfUnknown: (name: string) => {
      this.probe.guard(() => this.noteUnknownReceiver(name));
      return NO_ARGUMENTS;
    },
    callee: <F>(callee: F, name: string): F => {
      if (typeof callee !== 'function') return callee;
      const wrap = (): Method =>
        this.apis.reduce((inner, api) => api.watchFunction(inner, name), callee as Method);
      return (this.probe.guard(wrap) as F | undefined) ?? callee;
    },
  });

  describe(catalogue: Catalogue): void {
    this.catalogue = catalogue;
    this.classes = new ClassFacts(catalogue);
    this.apis = catalogue.apis
      .filter(({ language, hasAdapter }) => language === 'javascript' && !hasAdapter)
      .map((api) => new DescribedApi(this.probe, api));
  }

  /** Lets the rewritten code of a realm reach the agent. */
  expose(global: object): void {
    if (!Object.hasOwn(global, MARKS_GLOBAL))
      Reflect.defineProperty(global, MARKS_GLOBAL, {
        value: this.marks,
        writable: true,
        configurable: true,
      });
  }

  /** Whether a mark has run in a file of this name. */
  hasRunIn(file: string): boolean {
    return this.tagsRun[fileTag(file)] === 1;
  }

  private idsAt(site: Site): number[] {
    this.idsBySite[site.id] ??= markIdsOf(site);
    return this.idsBySite[site.id] as number[];
  }

  private announce(id: number, lifetimeFor: Mark['lifetimeFor'], owner?: object): void {
    if (!this.probe.isOn) return;
    this.probe.caller.announce({
      id,
      owner,
      lifetimeFor,
      isAt: (site) => this.idsAt(site).includes(id),
    });
  }

  private lifetimeOfObject(
    self: object,
    tracked: Tracked,
    declared: string | undefined,
  ): Lifetime | undefined {
    return this.probe.owners.lifetimeOf(self, tracked, () => {
      // Looking at a proxy would run the program's traps.
      if (this.probe.host.isProxy?.(self)) return undefined;
      const isFromBirth = tracked.site.frame?.isConstructor ?? false;
      const facts = this.classes.of(self, isFromBirth, declared);
      const onCall = (method: string, entry: Method): void => this.ended(self, method, 0, entry);
      if (facts) watchTeardowns(self, facts.unmarked, onCall);
      return facts;
    });
  }

  private lifetimeOfSignal(signal: AbortSignal, tracked: Tracked): Lifetime | undefined {
    const span = this.signals.get(signal) ?? new Span(SIGNAL, signal, () => 'The signal');
    this.signals.set(signal, span);
    return this.probe.spans.lifetimeOf(span, tracked);
  }

  private lifetimeOfRun(
    token: object,
    tracked: Tracked,
    kindId: string,
    name: string,
  ): Lifetime | undefined {
    return this.probe.owners.lifetimeOf(token, tracked, () => {
      const kind = this.catalogue.lifetimes.find(({ id }) => id === kindId);
      return kind && { kind, name };
    });
  }

  private ended(owner: object, method: string, id: number, entry: Method): void {
    const { probe } = this;
    probe.guard(() => {
      this.lists.settle();
      probe.owners.tornDown(owner, method, id, entry);
    });
  }

  /** Once any receiver's method has been wrapped, others of its class are seen too. */
  private noteUnknownReceiver(name: string): void {
    if (this.apis.some((api) => api.hasWatched(name))) return;
    const { probe } = this;
    probe.gaps.note(
      `described ${name}`,
      `This call of ${name}() was not followed, because its receiver is an expression. Put the receiver in a variable first.`,
      probe.sampler.sample(this.marks.methodOfUnknown, 'unknown receiver'),
    );
  }
}
