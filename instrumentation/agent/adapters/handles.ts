// Watches the sockets, files, child processes, watchers and workers that the user's code opens.
import type { ApiEntry } from '../../catalogue/entries';
import {
  CHILD_PROCESSES,
  DATAGRAM_SOCKETS,
  FILE_STREAMS,
  SOCKETS,
  WATCHERS,
  WORKERS,
} from '../../catalogue/handles';
import { isPlatformFile } from '../../protocol/files';
import type { StackFrame } from '../probe/host';
import type { Probe } from '../probe/probe';
import { ownValue } from '../probe/reflection';
import type { Site } from '../probe/sites';
import type { StreamReader } from '../probe/streams';
import type { SubscriptionReader } from '../probe/tracked';
import { weakRef } from '../probe/weak';
import { isBeingCopied, isSocket } from './node-stream-state';
import { symbolOf } from './patch';

/** The public state of any of these objects. */
interface Handle {
  readonly destroyed?: boolean;
  readonly writableEnded?: boolean;
  readonly killed?: boolean;
  readonly exitCode?: number | null;
  readonly signalCode?: string | null;
  readonly stdio?: readonly unknown[];
  readonly threadId?: number;
}

interface HandleKind {
  readonly api: ApiEntry;
  /** The module of Node's whose function the user calls, and that whose constructor makes the object. */
  readonly openedIn: RegExp;
  readonly madeIn: RegExp;
  /** It is closed, or the program has asked for that. */
  isReleased(handle: Handle): boolean;
  /** It may well finish its work, and close, with no release. */
  readonly endsItself?: true;
  /** It is followed where a package opens it too. Sockets and watchers are not, because packages pool them. */
  readonly inPackages?: true;
}

const isEnding = ({ destroyed, writableEnded }: Handle): boolean =>
  Boolean(destroyed || writableEnded);

function isUnbound(socket: object): boolean {
  const state = ownValue(socket, symbolOf(socket, 'state symbol') ?? '') as
    { handle?: unknown } | undefined;
  return !state?.handle;
}

const KINDS: readonly HandleKind[] = [
  {
    api: SOCKETS,
    openedIn: /^node:(?:net|_tls_wrap|internal\/tls\/wrap)$/,
    madeIn: /^node:internal\/streams\/duplex$/,
    isReleased: isEnding,
  },
  {
    api: DATAGRAM_SOCKETS,
    openedIn: /^node:dgram$/,
    madeIn: /^node:dgram$/,
    isReleased: isUnbound,
  },
  {
    api: FILE_STREAMS,
    openedIn: /^node:fs$/,
    madeIn: /^node:internal\/fs\/streams$/,
    inPackages: true,
    isReleased: isEnding,
  },
  {
    api: CHILD_PROCESSES,
    openedIn: /^node:child_process$/,
    madeIn: /^node:internal\/child_process$/,
    isReleased: ({ killed, exitCode, signalCode }) =>
      Boolean(killed || signalCode || exitCode !== null),
    endsItself: true,
  },
  {
    api: WATCHERS,
    openedIn: /^node:fs$/,
    madeIn: /^node:internal\/fs\/watchers$/,
    isReleased: (watcher) => !ownValue(watcher, '_handle'),
  },
  {
    api: WORKERS,
    openedIn: /^node:internal\/worker$/,
    madeIn: /^node:internal\/worker$/,
    isReleased: ({ threadId }) => threadId === -1,
    endsItself: true,
  },
];

/** Stands in the graph for all that one call opens. */
interface Opener {
  readonly site: Site;
  readonly call: string;
}

/** The function of Node's that the user's code, or a package, has called. */
function openingFrame(through: readonly StackFrame[]): StackFrame | undefined {
  const outside = through.findIndex(({ file }) => !isPlatformFile(file));
  return through[(outside < 0 ? through.length : outside) - 1];
}

/** A call such as `spawn` makes several emitters, and the first that its own module makes is the handle. */
function kindOf(emitter: object, { through }: Site): HandleKind | undefined {
  const called = openingFrame(through);
  if (!called) return undefined;
  const isUsersCall = called === through.at(-1);
  return KINDS.find(({ api, openedIn, madeIn, inPackages }) => {
    if (!isUsersCall && !inPackages) return false;
    const isOpener =
      openedIn.test(called.file) && api.acquire.some(({ call }) => called.name.endsWith(call));
    const closer = api.release[0];
    const canClose = closer && 'call' in closer && closer.call in emitter;
    return isOpener && canClose && through.some(({ file }) => madeIn.test(file));
  });
}

export class Handles {
  private readonly openers = new Map<string, Opener>();
  private readonly readers = new Map<HandleKind, SubscriptionReader<Handle>>();
  private readonly children = new Set<WeakRef<Handle>>();
  private readonly openerOf = new WeakMap<Handle, Opener>();

  constructor(private readonly probe: Probe) {}

  born(emitter: object, site: Site): void {
    const kind = kindOf(emitter, site);
    if (!kind) return;
    const call = openingFrame(site.through)?.name.split('.').at(-1) ?? '';
    const opener = this.openers.get(site.key) ?? { site, call };
    this.openers.set(site.key, opener);
    this.openerOf.set(emitter, opener);
    const reader = this.readers.get(kind) ?? this.readerOf(kind);
    this.readers.set(kind, reader);
    if (kind.api === CHILD_PROCESSES) this.children.add(weakRef(emitter));
    this.probe.listen(emitter, reader, call, site);
  }

  /** A socket that the program has ended, or the output of a child that it has killed. */
  isClosing(stream: Handle): boolean {
    if (!isSocket(stream)) return false;
    for (const weak of this.children) {
      const child = weak.deref();
      if (!child) this.children.delete(weak);
      else if (child.killed && child.stdio?.includes(stream)) return true;
    }
    return stream.writableEnded === true;
  }

  private readerOf({ api, isReleased, endsItself }: HandleKind): SubscriptionReader<Handle> {
    const openerReader: StreamReader<Opener> = {
      api,
      read: ({ call, site }) => ({ type: call, timer: true, site: site.id }),
    };
    return {
      api,
      orphaned: () => 0,
      endingOf: (handle) => (isReleased(handle) ? 'cancelled' : undefined),
      read: (handle) => ({
        state: 'active',
        inputs: [
          {
            stream: this.probe.streams.touch(this.openerOf.get(handle) as Opener, openerReader),
            stages: [],
          },
        ],
        into: this.probe.streams.idIfKnown(handle),
        endsItself: endsItself ?? (isBeingCopied(handle) || undefined),
      }),
    };
  }
}
