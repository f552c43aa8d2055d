// Node passes only stdin, stdout and stderr to a child, and does not say which others it inherited.
import { constants, fstatSync, readdirSync, writeSync, type Stats } from 'node:fs';

const FIRST_EXTRA = 3;
const PERMISSION_BITS = 0o777;

interface Descriptor {
  readonly number: number;
  readonly stats: Stats;
}

function openDescriptors(): Descriptor[] {
  const open: Descriptor[] = [];
  for (const name of readdirSync('/dev/fd')) {
    try {
      open.push({ number: Number(name), stats: fstatSync(Number(name)) });
    } catch {
      // This was the descriptor of the listing itself.
    }
  }
  return open.filter(({ number }) => number >= FIRST_EXTRA).sort((a, b) => a.number - b.number);
}

/** An event queue has no file type on Linux, and no permissions on macOS. */
function isEventQueue({ stats }: Descriptor): boolean {
  return (stats.mode & constants.S_IFMT) === 0 || (stats.mode & PERMISSION_BITS) === 0;
}

function isWritable({ number }: Descriptor): boolean {
  try {
    writeSync(number, Buffer.alloc(0));
    return true;
  } catch {
    return false;
  }
}

/** The event loop wakes itself through pipes, and holds both of their ends. */
function isLoopedPipe(pipe: Descriptor, open: Descriptor[]): boolean {
  if (!pipe.stats.isFIFO()) return false;
  const ends = open.filter(({ stats }) => stats.isFIFO() && stats.ino === pipe.stats.ino);
  return ends.length > 1 && ends.some(isWritable) && !ends.every(isWritable);
}

/** The descriptors from 3 up that our caller gave us. Ask before this process opens any itself. */
export function inheritedDescriptors(): number[] {
  let open: Descriptor[];
  try {
    open = openDescriptors();
  } catch {
    // Windows has no /dev/fd, and neither has a bare container.
    return [];
  }
  // Node's first descriptor is an event queue, so all below that one were there before.
  const firstOwn = open.find(isEventQueue)?.number ?? Infinity;
  const isOwn = (descriptor: Descriptor): boolean =>
    descriptor.number >= firstOwn && (isEventQueue(descriptor) || isLoopedPipe(descriptor, open));
  return open.filter((descriptor) => !isOwn(descriptor)).map(({ number }) => number);
}
