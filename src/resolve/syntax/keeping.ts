// Whether the code around a subscribing call means it to last, or keeps a way to release it.
import { BUILT_IN } from '../../../instrumentation/catalogue';
import { HANDLES } from '../../../instrumentation/catalogue/handles';
import { EMITTERS } from '../../../instrumentation/catalogue/node';
import {
  around,
  callOf,
  callOn,
  contains,
  descendants,
  nameOf,
  type Call,
  type Func,
  type Node,
} from '../../lint/tree';
import type { ResolvedSite } from '../../model/events';
import { isAlwaysReached } from './flow';
import type { ParsedFile } from './parsed-file';

const ACQUIRES = new Set(BUILT_IN.apis.flatMap(({ acquire }) => acquire.map(({ call }) => call)));
const RELEASES = new Set(
  [...BUILT_IN.apis, ...HANDLES].flatMap(({ release }) =>
    release.flatMap((each) => ('call' in each ? each.call : [])),
  ),
);
/** The methods of the language's own collections that put something in, and that take it out. */
const INSERTS = new Set(['set', 'add', 'push', 'unshift']);
const REMOVALS = new Set(['delete', 'clear', 'splice']);

function rootOf(node: Node): Node {
  if (node.kind === 'member') return rootOf(node.object);
  return node.kind === 'call' ? rootOf(node.callee) : node;
}

/** The name of the variable or field in `cache[key]`, `this.cache` or `cache`. */
function slotName(node: Node): string {
  return node.kind === 'member' && !node.name ? slotName(node.object) : nameOf(node);
}

function isDeclaredIn(file: ParsedFile, node: Node, func: Func): boolean {
  const declaration = file.declarationOf(rootOf(node));
  return declaration !== undefined && declaration !== func && contains(func, declaration);
}

/** The variables and fields outside a function that it writes to. */
function slotsWrittenBy(file: ParsedFile, func: Func): string[] {
  return descendants(func).flatMap((node) => {
    const isInsert =
      node.kind === 'call' && node.callee.kind === 'member' && INSERTS.has(node.callee.name);
    const collection = isInsert ? node.callee.children[0] : undefined;
    const slot = node.kind === 'assign' ? node.target : collection;
    return slot && !isDeclaredIn(file, slot, func) ? slotName(slot) : [];
  });
}

/** The names that decide a test, also through the function's own variables. */
function namesIn(file: ParsedFile, test: Node, func: Func): string[] {
  return [test, ...descendants(test)].flatMap((node) => {
    const declaration = file.declarationOf(node);
    const value =
      declaration?.kind === 'variable' && contains(func, declaration)
        ? declaration.value
        : undefined;
    return [node, ...(value ? [value, ...descendants(value)] : [])].map(nameOf);
  });
}

function isEverEmptied(file: ParsedFile, slot: string): boolean {
  return file
    .mentionsOf(slot)
    .some(({ parent }) => parent?.kind === 'member' && REMOVALS.has(parent.name));
}

/** As in `if (!cache.has(key)) { cache.set(key, …); subscribe() }`, or with an early return. */
function isCached(file: ParsedFile, call: Node, func: Func): boolean {
  const written = slotsWrittenBy(file, func).filter((slot) => slot && !isEverEmptied(file, slot));
  return descendants(func).some((node) => {
    if (node.kind === 'assign')
      return ['??=', '||='].includes(node.operator) && contains(node, call);
    if (node.kind !== 'branch' || !node.test) return false;
    const leavesFirst =
      node.end <= call.start && descendants(node).some(({ kind }) => kind === 'return');
    return (
      (contains(node, call) || leavesFirst) &&
      namesIn(file, node.test, func).some((name) => written.includes(name))
    );
  });
}

/** As the socket in `once(socket, 'data')`. A function that only waits for an event keeps nothing. */
function isListenedTo(node: Node, call: Call): boolean {
  const isListening = EMITTERS.acquire.some((each) => each.call === nameOf(call));
  return isListening && call.args[0] === node;
}

/** Follows the handle and the handler of one call through its function. */
class Escapes {
  /** The function itself releases it, after it has waited for something. */
  isReleasedAfterWait = false;
  private readonly seen = new Set<Node>();

  constructor(
    private readonly file: ParsedFile,
    private readonly call: Call,
    private readonly func: Func,
  ) {}

  /** Whether a value gets to where it could be used to release the subscription at some other time. */
  of(node: Node): boolean {
    if (this.seen.has(node)) return false;
    this.seen.add(node);
    const { parent } = node;
    switch (parent?.kind) {
      case 'statement':
        return false;
      case 'variable':
        return this.ofVariable(parent);
      case 'assign':
        return parent.value === node && this.ofName(parent.target);
      case 'member':
        return this.ofReceiver(node);
      case 'call':
        return this.ofArgument(node, parent);
      case 'await':
      case 'branch':
      case 'other':
        return this.of(parent);
      default:
        return true;
    }
  }

  /** A name that belongs to a wider scope can be reached from elsewhere. */
  ofName(node: Node): boolean {
    const declaration = this.file.declarationOf(node);
    if (!declaration) return true;
    return contains(this.func, declaration) ? this.ofVariable(declaration) : true;
  }

  private ofVariable(declaration: Parameters<ParsedFile['referencesTo']>[0]): boolean {
    return this.file.referencesTo(declaration).some((reference) => this.of(reference));
  }

  private ofReceiver(node: Node): boolean {
    const next = callOn(node);
    if (!next) return false;
    if (RELEASES.has(nameOf(next))) return this.ofRelease(next);
    // Right after the call, a method such as `unref()` gives the handle again.
    return node.kind === 'call' && this.of(next);
  }

  private ofArgument(node: Node, call: Call): boolean {
    if (call === this.call) return false;
    if (call.callee === node || RELEASES.has(nameOf(call))) return this.ofRelease(call);
    return !this.listensToParameter(call) && !isListenedTo(node, call);
  }

  /** A release is as far-reaching as the function that holds it. */
  private ofRelease(release: Node): boolean {
    const holder = around(release, 'function');
    if (holder === this.func) this.isReleasedAfterWait ||= this.waitsBefore(release);
    if (!holder || holder === this.func) return false;
    // A handler that releases itself decides its own end.
    if (this.call.args.some((handler) => this.valueOf(handler) === holder)) return true;
    return holder.parent?.kind === 'block' ? this.ofVariable(holder) : this.of(holder);
  }

  private waitsBefore(release: Node): boolean {
    return descendants(this.func).some(
      ({ kind, start }) => kind === 'await' && start > this.call.end && start < release.start,
    );
  }

  /** As `response.on('close', release)`, which ties the release to what the function was given. */
  private listensToParameter(call: Call): boolean {
    const declaration = this.file.declarationOf(rootOf(call));
    return (
      ACQUIRES.has(nameOf(call)) &&
      declaration?.kind === 'variable' &&
      declaration.role === 'parameter'
    );
  }

  private valueOf(node: Node): Node {
    const declaration = this.file.declarationOf(node);
    return (declaration?.kind === 'variable' ? declaration.value : declaration) ?? node;
  }
}

/** For an API that releases by the handler, whether that can be reached from elsewhere. */
function mayReleaseByHandler(call: Call, escapes: Escapes): boolean {
  const api = BUILT_IN.apis.find(({ acquire }) =>
    acquire.some((each) => each.call === nameOf(call)),
  );
  const index = api?.acquire.find((each) => each.call === nameOf(call))?.handler;
  const handler = call.args[index ?? -1];
  if (!handler || !api?.release.some(({ by }) => by === 'same-handler')) return false;
  if (handler.kind === 'member') return true;
  return handler.kind === 'name' && escapes.ofName(handler);
}

export function keepingOf(
  file: ParsedFile,
  call: Node,
): Pick<ResolvedSite, 'keeping' | 'isReleasedAfterWait'> {
  const func = around(call, 'function');
  if (call.kind !== 'call' || !func) return {};
  if (isCached(file, call, func)) return { keeping: 'cached' };
  const escapes = new Escapes(file, call, func);
  if (escapes.of(call) || mayReleaseByHandler(call, escapes)) return { keeping: 'stored' };
  return { keeping: 'loose', isReleasedAfterWait: escapes.isReleasedAfterWait || undefined };
}

/** The line of the listening call whose handler makes this call, the same each time that it runs. */
export function repeaterOf(file: ParsedFile, call: Node): number | undefined {
  const func = around(call, 'function');
  const outer = func?.parent;
  if (!func || outer?.kind !== 'call' || callOf(func) || !ACQUIRES.has(nameOf(outer)))
    return undefined;
  const differsByRun = descendants(call).some((node) => {
    const declaration = file.declarationOf(node);
    return declaration !== undefined && contains(func, declaration) && !contains(call, declaration);
  });
  if (differsByRun || !isAlwaysReached(call)) return undefined;
  return file.lineAt(outer.callee.end - 1);
}
