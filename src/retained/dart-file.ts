// Reads the binary heap snapshot of the Dart VM, which its service protocol defines.

const MAGIC = 'dartheap';

export interface DartClass {
  readonly name: string;
  readonly library: string;
  /** The names of an object's references, by their index. */
  readonly fields: Map<number, string>;
}

/** The file numbers classes and objects from 1. Here they are numbered from 0. */
export interface DartFile {
  readonly classes: DartClass[];
  /** These three have an entry for each object. A size includes what it owns outside the heap. */
  readonly classIds: Int32Array;
  readonly sizes: Float64Array;
  readonly hashes: Uint32Array;
  /** Each object's references end where the next object's begin. */
  readonly firstEdges: Uint32Array;
  /** -1 is an object that the snapshot leaves out. */
  readonly targets: Int32Array;
}

class Cursor {
  private offset = 0;

  constructor(private readonly bytes: Buffer) {}

  /** An unsigned LEB128. */
  number(): number {
    let value = 0;
    for (let scale = 1; ; scale *= 128) {
      const byte = this.bytes.readUInt8(this.offset);
      this.offset++;
      value += (byte % 128) * scale;
      if (byte < 128) return value;
    }
  }

  text(length = this.number()): string {
    this.skip(length);
    return this.bytes.toString('utf8', this.offset - length, this.offset);
  }

  skip(length: number): void {
    this.offset += length;
  }
}

function readClass(cursor: Cursor): DartClass {
  // Flags, the library's name and the reserved texts are read past.
  cursor.number();
  const name = cursor.text();
  cursor.text();
  const library = cursor.text();
  cursor.text();
  const fields = new Map<number, string>();
  for (let left = cursor.number(); left > 0; left--) {
    cursor.number();
    fields.set(cursor.number(), cursor.text());
    cursor.text();
  }
  return { name, library, fields };
}

/** What an object holds beside its references, in the order of the file's tags. */
const DATA_KINDS = [
  'none',
  'null',
  'bool',
  'int',
  'double',
  'latin1',
  'utf16',
  'length',
  'name',
] as const;

function skipData(cursor: Cursor): void {
  const kind = DATA_KINDS[cursor.number()];
  switch (kind) {
    case 'none':
    case 'null':
      return;
    case 'bool':
    case 'int':
    case 'length':
      cursor.number();
      return;
    case 'double':
      return cursor.skip(8);
    case 'latin1':
    case 'utf16':
      // The whole length comes first, and then that of the part that is here.
      cursor.number();
      return cursor.skip(cursor.number() * (kind === 'utf16' ? 2 : 1));
    case 'name':
      return cursor.skip(cursor.number());
    case undefined:
      throw new Error('It has a kind of object that this version of Streamscope does not know.');
  }
}

export function readDartFile(bytes: Buffer): DartFile {
  const cursor = new Cursor(bytes);
  if (cursor.text(MAGIC.length) !== MAGIC) throw new Error('It is not of the Dart VM.');
  // Flags, a name and three totals come before the classes.
  cursor.number();
  cursor.text();
  for (let total = 0; total < 3; total++) cursor.number();
  const classes = Array.from({ length: cursor.number() }, () => readClass(cursor));

  const targets = new Int32Array(cursor.number());
  const count = cursor.number();
  const classIds = new Int32Array(count);
  const sizes = new Float64Array(count);
  const firstEdges = new Uint32Array(count + 1);
  let edge = 0;
  for (let object = 0; object < count; object++) {
    classIds[object] = cursor.number() - 1;
    sizes[object] = cursor.number();
    skipData(cursor);
    for (const end = edge + cursor.number(); edge < end; edge++)
      targets[edge] = cursor.number() - 1;
    firstEdges[object + 1] = edge;
  }

  for (let left = cursor.number(); left > 0; left--) {
    const object = cursor.number() - 1;
    sizes[object] = (sizes[object] ?? 0) + cursor.number();
    cursor.text();
  }
  const hashes = new Uint32Array(count).map(() => cursor.number());
  return { classes, classIds, sizes, hashes, firstEdges, targets };
}
