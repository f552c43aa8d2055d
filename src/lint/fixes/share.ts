import { nameOf, optionOf, type Call } from '../tree';
import type { Unit } from '../unit';
import { insert, type Fix } from './edit';

/** Makes `shareReplay` or `asBroadcastStream` let go of its source with its last listener. */
export function releaseShared(unit: Unit, share: Call): Fix | undefined {
  const { args, end } = share;
  const [first] = args;
  const isReplay = nameOf(share) === 'shareReplay';
  const option = isReplay ? 'refCount: true' : 'onCancel: (source) => source.cancel()';
  const title = `Add ${option.split(':')[0]}, to release the source`;
  if (optionOf(share, isReplay ? 'refCount' : 'onCancel')) return undefined;
  if (unit.isDart || first?.kind === 'object') {
    const last = (unit.isDart ? args : first?.children)?.at(-1);
    return {
      title,
      edits: [last ? insert(last.end, `, ${option}`) : insert((first?.end ?? end) - 1, option)],
    };
  }
  if (first && !isReplay) return undefined;
  const named = args.map(
    (arg, index) => `${['bufferSize', 'windowTime', 'scheduler'][index]}: ${unit.textOf(arg)}`,
  );
  return {
    title,
    edits: [
      {
        start: first?.start ?? end - 1,
        end: end - 1,
        text: `{ ${[...named, option].join(', ')} }`,
      },
    ],
  };
}
