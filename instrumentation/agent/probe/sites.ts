import { clipText } from '../../protocol/clip';
import { LIMITS, UNKNOWN_SITE } from '../../protocol/constants';
import { isDependencyFile, isOwnFile, isPlatformFile, isUserFile } from '../../protocol/files';
import type { SiteRecord } from '../../protocol/telemetry';
import type { Entry } from '../../library/hook';
import type { Call, Host } from './host';
import { classNamesOf } from './teardowns';

/** Enough for nearly every call. The cost of a stack grows with its depth. */
const USUAL_DEPTH = 10;
/** For a call that is deep inside a dependency. */
const FULL_DEPTH = 60;
/** In a bundle, only the collector can tell the user's frames from a dependency's, so it gets a few. */
const USER_FRAMES = 5;
/** Beyond this, as in a program that keeps generating code, new sites are unknown. */
const MAX_SITES = 50_000;

/** A place in the user's code, and the way from there to the library. */
export interface Site {
  readonly id: number;
  /** The same for all sites that share their innermost user frame. */
  readonly place: string;
  /** That frame. There is none if only Node or a dependency was involved. */
  readonly call: Call | undefined;
  /** The frames between it and the library, innermost first. */
  readonly through: readonly Call[];
  readonly isFromTimer: boolean;
  readonly record: SiteRecord | undefined;
}

export const NO_SITE: Site = {
  id: UNKNOWN_SITE,
  place: '',
  call: undefined,
  through: [],
  isFromTimer: false,
  record: undefined,
};

const position = ({ file, line, column }: Call): string => `${file}:${line}:${column}`;
/** What a module does as it loads is not the doing of whoever imports it. */
const isLoader = ({ file }: Call): boolean => file.startsWith('node:internal/modules/');

function outsideConstructors(calls: Call[], newborn: object): Call[] {
  const first = calls.findIndex(({ file }) => isUserFile(file));
  const classes = first >= 0 && calls[first]?.isConstructor ? classNamesOf(newborn) : [];
  let end = first;
  while (calls[end]?.isConstructor && classes.includes(calls[end]?.name ?? '')) end++;
  return calls.filter((_, index) => index < first || index >= end);
}

/** Gives each call site an id, and tells the collector of it once. */
export class Sites {
  private readonly known = new Map<string, Site>();
  private unsent: SiteRecord[] = [];

  constructor(private readonly host: Host) {}

  /** For the site at which `newborn` is made, the constructors of its own classes are passed over. */
  capture(entry: Entry, newborn?: object): Site {
    let calls = this.host.stack(entry, USUAL_DEPTH);
    const mayHideUser =
      calls.length === USUAL_DEPTH &&
      !calls.some((call) => isUserFile(call.file) || isLoader(call));
    if (mayHideUser && !calls.every(({ file }) => isPlatformFile(file)))
      calls = this.host.stack(entry, FULL_DEPTH);
    return this.intern(newborn ? outsideConstructors(calls, newborn) : calls);
  }

  private intern(stack: readonly Call[]): Site {
    const loader = stack.findIndex(isLoader);
    const calls = (loader < 0 ? stack : stack.slice(0, loader)).filter(
      ({ file }) => !isOwnFile(file),
    );
    const first = calls.findIndex(({ file }) => isUserFile(file));
    const call = calls[first];
    if (!call) return NO_SITE;

    const through = calls.slice(0, first);
    const own = calls
      .slice(first, first + LIMITS.framesPerSite)
      .filter(({ file }) => isUserFile(file))
      .slice(0, USER_FRAMES);
    const place = [...through.slice(0, 1), call].map(position).join(' ');
    const key = `${place} ${through.length} ${own.slice(1).map(position).join(' ')}`;
    const found = this.known.get(key);
    if (found || this.known.size >= MAX_SITES) return found ?? NO_SITE;

    const isFromTimer = calls[first + 1]?.file === 'node:internal/timers';
    const record: SiteRecord = {
      id: this.known.size + 1,
      frames: own
        .map((each) => each.original())
        .map(([file, line, column]) => [clipText(file), line, column]),
      indirect:
        through.some(
          ({ file }) =>
            isDependencyFile(file) && !/[\\/]node_modules[\\/]rxjs[^\\/]*[\\/]/.test(file),
        ) || undefined,
      topLevel: call.isTopLevel || undefined,
    };
    const site: Site = {
      id: record.id,
      place,
      call: call.kept(),
      through: through.map((each) => each.kept()),
      isFromTimer,
      record,
    };
    this.known.set(key, site);
    this.unsent.push(record);
    return site;
  }

  records(): SiteRecord[] {
    return [...this.known.values()].flatMap(({ record }) => record ?? []);
  }

  takeUnsent(): SiteRecord[] {
    const { unsent } = this;
    this.unsent = [];
    return unsent;
  }
}
