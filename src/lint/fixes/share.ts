// Fixes that make a shared stream let go of its source. None is safe: a listener that comes after
// the last has gone finds the stream ended, or started afresh.
import { nameOf, optionOf, outerRange, type Call, type Node } from '../tree';
import type { Unit } from '../unit';
import { insert, type Edit, type Fix } from './edit';

const REPLAY_ARGUMENTS = ['bufferSize', 'windowTime', 'scheduler'];
const REF_COUNT = 'refCount: true';

/** Adds an item to a list that closes just before `end`. */
function append(items: Node[], end: number, text: string): Edit {
  const last = items.at(-1);
  return last ? insert(outerRange(last).end, `, ${text}`) : insert(end - 1, text);
}

/** What an argument is, where it names a constant of this file. */
export function writtenOut(unit: Unit, arg: Node): Node {
  const variable = unit.variableOf(arg);
  const [value, another] = variable ? unit.valuesOf(variable) : [];
  return value && !another ? value : arg;
}

/** Each argument gets its key where it stands, so that the comments between them stay. */
function countReferences(unit: Unit, { args, end }: Call): Edit[] | undefined {
  const [first] = args;
  if (!first) return [insert(end - 1, `{ ${REF_COUNT} }`)];
  if (first.kind === 'object') return [append(first.children, first.end, REF_COUNT)];
  const { start } = outerRange(first);
  const last = outerRange(args.at(-1) as Node);
  const given = writtenOut(unit, first);
  if (given.kind === 'object')
    return [insert(start, '{ ...'), insert(last.end, `, ${REF_COUNT} }`)];
  // A name from elsewhere may be a size or a whole configuration.
  if (args.length === 1 && !/^(?:\d|Infinity)/.test(unit.textOf(given))) return undefined;
  const keys = args.map((arg, index) =>
    insert(outerRange(arg).start, `${REPLAY_ARGUMENTS[index]}: `),
  );
  return [insert(start, '{ '), ...keys, insert(last.end, `, ${REF_COUNT} }`)];
}

function broadcastFixes(unit: Unit, share: Call): Fix[] {
  const { args, end } = share;
  const [first] = args;
  const adding = (title: string, options: string): Fix[] => {
    if (unit.isDart) return [{ title, edits: [append(args, end, options)], isSafe: false }];
    if (first && first.kind !== 'object') return [];
    const edit = first
      ? append(first.children, first.end, options)
      : insert(end - 1, `{ ${options} }`);
    return [{ title, edits: [edit], isSafe: false }];
  };
  const pausing = 'onListen: (source) => source.resume(), onCancel: (source) => source.pause()';
  return [
    ...adding(
      'Cancel the source for good after the last listener',
      'onCancel: (source) => source.cancel()',
    ),
    ...(optionOf(share, 'onListen')
      ? []
      : adding('Pause the source while nobody listens', pausing)),
  ];
}

export function releaseShared(unit: Unit, share: Call): Fix[] {
  if (optionOf(share, 'refCount') || optionOf(share, 'onCancel')) return [];
  if (nameOf(share) !== 'shareReplay') return broadcastFixes(unit, share);
  const edits = unit.isDart ? undefined : countReferences(unit, share);
  const title = 'Add refCount, so that a later subscriber starts the source again';
  return edits ? [{ title, edits, isSafe: false }] : [];
}
