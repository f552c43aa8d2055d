import type { Entry } from '../../library/hook';
import { clipText } from '../../protocol/clip';
import { LIMITS, UNKNOWN_SITE } from '../../protocol/constants';
import {
  isAdaptedFile,
  isDependencyFile,
  isOwnFile,
  isPlatformFile,
  isUserFile,
  packageFolderOf,
} from '../../protocol/files';
import type { Frame, SiteRecord } from '../../protocol/telemetry';
import type { Gaps } from './gaps';
import type { Host, StackFrame } from './host';
import { classNamesOf } from './reflection';

/** Enough for nearly every call. The cost of a stack grows with its depth. */
const USUAL_DEPTH = 10;
/** For a call that is deep inside a dependency. */
const FULL_DEPTH = 60;
/** In a bundle, only the collector can tell the user's frames from a dependency's, so it gets a few. */
const USER_FRAMES = 5;
/** A program that keeps generating code would otherwise grow the table without bound. */
const MAX_SITES = 50_000;

/** A call in the user's code, and the way from there to the library. */
export interface Site {
  readonly id: number;
  /** The same for all sites that share their innermost user frame. */
  readonly key: string;
  /** That frame. There is none if only Node or a dependency was involved. */
  readonly frame: StackFrame | undefined;
  /** The frames between it and the library, innermost first. Our own are left out. */
  readonly through: readonly StackFrame[];
  /** The user's code made the call itself, and not through a dependency or our library. */
  readonly isDirect: boolean;
  /** A dependency made the call itself, and not through Node, RxJS or our library. */
  readonly isByPackage: boolean;
  /** A timer of Node's called the user's function. */
  readonly isFromTimer: boolean;
  /** No stack was taken. It is the site of earlier calls with the same handler. */
  readonly isGuessed: boolean;
  readonly record: SiteRecord | undefined;
}

export const NO_SITE: Site = {
  id: UNKNOWN_SITE,
  key: '',
  frame: undefined,
  through: [],
  isDirect: false,
  isByPackage: false,
  isFromTimer: false,
  isGuessed: false,
  record: undefined,
};

/** The user's code or a dependency made the call, and not Node for its own ends. */
export function isOutsidePlatform({ frame, through }: Site): boolean {
  const [caller] = through;
  return frame !== undefined && !(caller && isPlatformFile(caller.file));
}

const keyOfFrame = ({ file, line, column }: StackFrame): string => `${file}:${line}:${column}`;
const isUsers = ({ file }: StackFrame): boolean => isUserFile(file);
/** What a module does as it loads is not the doing of whoever imports it. */
const isLoader = ({ file }: StackFrame): boolean => file.startsWith('node:internal/modules/');
const isBetween = ({ file }: StackFrame): boolean => isDependencyFile(file) && !isAdaptedFile(file);

function clipped([file, line, column]: Frame): Frame {
  return [clipText(file), line, column];
}

function outsideConstructors(frames: StackFrame[], newborn: object): StackFrame[] {
  const first = frames.findIndex(isUsers);
  if (!frames[first]?.isConstructor) return frames;
  const classes = classNamesOf(newborn);
  let end = first;
  while (frames[end]?.isConstructor && classes.includes(frames[end]?.name ?? '')) end++;
  return frames.filter((_, index) => index < first || index >= end);
}

/** Gives each call site an id, and tells the collector of it once. */
export class Sites {
  private readonly known = new Map<string, Site>();
  /** By a package's folder, the user's latest call into it. */
  private readonly lastEntries = new Map<string, Site>();
  private unsent: SiteRecord[] = [];

  constructor(
    private readonly host: Host,
    private readonly gaps: Gaps,
  ) {}

  /**
   * For the site at which `newborn` is made, the constructors of its own classes are passed over.
   * With a `depth`, the user's call is looked for in that many frames only.
   */
  capture(entry: Entry, newborn?: object, depth?: number): Site {
    const stack = depth === undefined ? this.stackBelow(entry) : this.host.stack(entry, depth);
    return this.intern(newborn ? outsideConstructors(stack, newborn) : stack);
  }

  /** For a caller that knows better than the stack does where its call is. */
  of(stack: readonly StackFrame[]): Site {
    return this.intern(stack);
  }

  /** Like `capture`, but where a package acts later and alone, it acts for the user's last call into it. */
  captureOrInfer(entry: Entry): Site {
    const stack = this.stackBelow(entry);
    const site = this.intern(stack);
    return site === NO_SITE ? this.infer(stack) : site;
  }

  /** Whether the user's frame of this call is that of `site`. It reads no more of the stack than that. */
  isCalledFrom(entry: Entry, { frame, through }: Site): boolean {
    const caller = this.host.stack(entry, through.length + 1)[through.length];
    if (!caller || !frame) return false;
    return (
      caller.line === frame.line && caller.column === frame.column && caller.file === frame.file
    );
  }

  /** Ids are given in order, from 1. */
  get lastId(): number {
    return this.known.size;
  }

  records(): SiteRecord[] {
    return [...this.known.values()].flatMap(({ record }) => record ?? []);
  }

  takeUnsent(): SiteRecord[] {
    const { unsent } = this;
    this.unsent = [];
    return unsent;
  }

  private stackBelow(entry: Entry): StackFrame[] {
    const depth = this.host.framesPerSite ?? USUAL_DEPTH;
    const frames = this.host.stack(entry, depth);
    const mayHideUser =
      frames.length === depth && !frames.some((frame) => isUsers(frame) || isLoader(frame));
    const isDeep = mayHideUser && !frames.every(({ file }) => isPlatformFile(file));
    return isDeep ? this.host.stack(entry, FULL_DEPTH) : frames;
  }

  private intern(stack: readonly StackFrame[]): Site {
    const loader = stack.findIndex(isLoader);
    const aboveLoader = loader < 0 ? stack : stack.slice(0, loader);
    const frames = aboveLoader.filter(({ file }) => !isOwnFile(file));
    const first = frames.findIndex(isUsers);
    const frame = frames[first];
    if (!frame) return NO_SITE;

    const through = frames.slice(0, first);
    const { framesPerSite } = this.host;
    const nearby = frames.slice(first, first + (framesPerSite ?? LIMITS.framesPerSite));
    const users = nearby.filter(isUsers).slice(0, framesPerSite ?? USER_FRAMES);
    const via = through.find(isBetween);
    const isDirect = stack[0] === frame;
    const key = [via ?? through[0] ?? frame, frame].map(keyOfFrame).join(' ');
    const callers = users.slice(1).map(keyOfFrame).join(' ');
    const site = this.once(`${key} ${isDirect} ${through.length} ${callers}`, (id) => ({
      id,
      key,
      frame: frame.kept(),
      through: through.map((each) => each.kept()),
      isDirect,
      isByPackage: via !== undefined && via === stack[0],
      isFromTimer: frames[first + 1]?.file === 'node:internal/timers',
      isGuessed: false,
      record: {
        id,
        frames: users.map((each) => clipped(each.original())),
        indirect: via && true,
        via: via && clipped(via.original()),
        topLevel: frame.isTopLevel || undefined,
      },
    }));
    if (via) this.noteEntries(site);
    return site;
  }

  private noteEntries(site: Site): void {
    for (const { file } of site.through) {
      const folder = packageFolderOf(file);
      if (folder) this.lastEntries.set(folder, site);
    }
  }

  private infer(stack: readonly StackFrame[]): Site {
    const through = stack.filter(({ file }) => !isOwnFile(file));
    const via = through.find(isBetween);
    const entered = via && this.lastEntries.get(packageFolderOf(via.file) ?? '');
    if (!via || !entered?.frame || !entered.record || stack.some(isLoader)) return NO_SITE;
    const { frames } = entered.record;
    const key = [via, entered.frame].map(keyOfFrame).join(' ');
    return this.once(`${key} inferred`, (id) => ({
      ...entered,
      id,
      key,
      through: through.slice(0, through.indexOf(via) + 1).map((each) => each.kept()),
      isByPackage: via === stack[0],
      record: { id, frames, indirect: true, via: clipped(via.original()) },
    }));
  }

  private once(fullKey: string, create: (id: number) => Site & { record: SiteRecord }): Site {
    const found = this.known.get(fullKey);
    if (found) return found;
    if (this.known.size >= MAX_SITES) return this.refuse();
    const site = create(this.known.size + 1);
    this.known.set(fullKey, site);
    this.unsent.push(site.record);
    return site;
  }

  private refuse(): Site {
    this.gaps.note(
      'sites',
      'The program has subscribed from 50,000 different stacks, and new ones are no longer followed. Watch a shorter run.',
    );
    return NO_SITE;
  }
}
