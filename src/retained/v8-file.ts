// Reads a `.heapsnapshot`. As one JSON text, that of a large heap is too long for a string, and
// its numbers would take a gigabyte, so they go straight into typed arrays.

interface Header {
  meta: {
    node_fields: string[];
    node_types: [string[]];
    edge_fields: string[];
    edge_types: [string[]];
  };
  node_count: number;
  edge_count: number;
}

export interface V8File {
  readonly header: Header;
  readonly nodes: Uint32Array;
  readonly edges: Uint32Array;
  readonly strings: string[];
}

const ZERO = '0'.charCodeAt(0);
const COMMA = ','.charCodeAt(0);

/** The offset of the bracket that opens the array under a key. */
function arrayAt(file: Buffer, key: string): number {
  const at = file.indexOf(`"${key}":[`);
  if (at < 0) throw new Error(`The snapshot has no ${key}.`);
  return file.indexOf('[', at);
}

function readNumbers(file: Buffer, key: string, count: number): Uint32Array {
  const numbers = new Uint32Array(count);
  const start = arrayAt(file, key) + 1;
  const end = file.indexOf(']', start);
  let index = 0;
  for (let at = start; at < end; at++) {
    const byte = file[at] ?? 0;
    if (byte === COMMA) index++;
    else if (byte >= ZERO) numbers[index] = (numbers[index] ?? 0) * 10 + byte - ZERO;
  }
  return numbers;
}

export function readV8File(file: Buffer): V8File {
  const opening = file.toString('utf8', 0, arrayAt(file, 'nodes'));
  const header = (JSON.parse(`${opening}[]}`) as { snapshot: Header }).snapshot;
  const { meta } = header;
  const strings = file.toString('utf8', arrayAt(file, 'strings'), file.lastIndexOf(']') + 1);
  return {
    header,
    nodes: readNumbers(file, 'nodes', header.node_count * meta.node_fields.length),
    edges: readNumbers(file, 'edges', header.edge_count * meta.edge_fields.length),
    strings: JSON.parse(strings) as string[],
  };
}
