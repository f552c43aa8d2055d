// Turns the marks of calls that hand a function over into what the adapter of subscriber lists needs.
import { types } from 'node:util';
import { fileTag, lineOfMark, tagOfMark } from '../../rewriter/marks';
import type { Method } from '../adapters/patch';
import { SubscriberLists } from '../adapters/subscriber-lists';
import { plainFrame, type StackFrame } from '../probe/host';
import type { Probe } from '../probe/probe';
import { holderOf, isObject, ownValue } from '../probe/reflection';
import type { Site } from '../probe/sites';
import { markedFiles, pathOf } from './marked-files';
import { nodeStack } from './stack';

const DEPTH = 8;

const isReadable = (value: unknown): value is object => isObject(value) && !types.isProxy(value);

/** Gives nothing where the path has a getter or a proxy on it. */
function follow(root: unknown, path: string): object | undefined {
  let value = root;
  for (const key of path ? path.split('.') : []) {
    const holder = isReadable(value) ? holderOf(value, key) : undefined;
    value = holder && ownValue(holder, key);
  }
  return isReadable(value) ? value : undefined;
}

/** A mark runs at the end of its call's arguments. This is its frame, moved to the call's name. */
function atCall(frame: StackFrame, line: number, column: number): StackFrame {
  const { file, name, isConstructor, isTopLevel } = frame;
  const [originalFile, originalLine, originalColumn] = frame.original();
  const isOwnText =
    pathOf(originalFile) === pathOf(file) && !markedFiles.known(pathOf(file))?.isCompiled;
  const moved = plainFrame({ file, line, column, name, isConstructor, isTopLevel });
  // A compiler's map is not at hand, but it seldom changes the number of lines within a call.
  const linesUp = frame.line - line;
  moved.original = () =>
    isOwnText
      ? [originalFile, line, column]
      : [originalFile, originalLine - linesUp, originalColumn];
  return moved;
}

interface HandedMark {
  readonly id: number;
  readonly column: number;
  readonly root: unknown;
  readonly path: string;
  readonly method: string;
  readonly topic: string | undefined;
}

export class ListMarks {
  private readonly lists: SubscriberLists;
  private readonly sites = new Map<string, Site>();

  constructor(private readonly probe: Probe) {
    this.lists = new SubscriberLists(probe);
  }

  /** A teardown is beginning, and may take away what the last call has added. */
  settle(): void {
    this.lists.settle();
  }

  handed(entry: Method, { id, column, root, path, method, topic }: HandedMark): void {
    const list = this.lists.isAdapted(id) ? undefined : follow(root, path);
    if (list)
      this.lists.handed({
        id,
        list,
        method,
        topic,
        site: () => this.siteOfCall(entry, id, column),
      });
  }

  /** A list that is written by hand belongs, for each handler, to the call that gave it. */
  kept(entry: Method, id: number, root: unknown, path: string): void {
    const list = follow(root, path);
    if (!list || !this.lists.hasBudget) return;
    const site = this.probe.sites.of(nodeStack(entry, DEPTH).slice(1));
    this.lists.kept({ id, list, method: 'subscribe', topic: undefined, site: () => site });
  }

  mayHear(id: number): boolean {
    return !this.lists.isAdapted(id);
  }

  heard(entry: Method, id: number, owner: object, isMember: boolean): void {
    // The object's own file may call a member directly.
    const isFromList = (): boolean =>
      !isMember || fileTag(nodeStack(entry, 2)[1]?.file ?? '') !== tagOfMark(id);
    this.lists.heard(id, owner, isFromList);
  }

  private siteOfCall(entry: Method, id: number, column: number): Site {
    const key = `${id} ${column}`;
    const known = this.sites.get(key);
    if (known) return known;
    const [frame, ...callers] = nodeStack(entry, DEPTH);
    const site = this.probe.sites.of(
      frame ? [atCall(frame, lineOfMark(id), column), ...callers] : [],
    );
    this.sites.set(key, site);
    return site;
  }
}
