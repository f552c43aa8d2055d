import assert from 'node:assert/strict';
import fc from 'fast-check';
import { parseText } from '../../src/lint/parse';
import { descendants, nameOf, type Parsed } from '../../src/lint/tree';

const TEXT = `import { bus } from './app';
/** A view. */
export class View {
  private t?: number;
  async open(rows: number[]) {
    await load(\`rows \${rows.length}\`);
    this.t = setInterval(() => bus.emit('a', /b/), 1);
  }
  draw = () => <p title="é">{this.t && 'on'}</p>;
  dispose() { clearInterval(this.t); }
}
function stop() { bus.off('a'); }
`;
const PIECES = ['', 'x', '.', '(', ')', '{', '}', '\n', '/*', '*/', '//', '`', "'", '<', 'f();'];

function outlineOf({ root, imports, syntaxError }: Parsed) {
  const nodes = descendants(root).map((node) => [node.kind, node.start, node.end, nameOf(node)]);
  return { nodes, imports, syntaxError };
}

const edit = fc.record({
  at: fc.nat(TEXT.length),
  removed: fc.nat(6),
  inserted: fc.constantFrom(...PIECES),
});

describe('a script that is parsed again after edits', () => {
  it('has the tree and the syntax error of a fresh parse', () => {
    const property = fc.property(fc.array(edit, { minLength: 1, maxLength: 5 }), (edits) => {
      let text = TEXT;
      let updated = parseText('edited.tsx', text);
      for (const { at, removed, inserted } of edits) {
        text = text.slice(0, at) + inserted + text.slice(at + removed);
        updated = parseText('edited.tsx', text);
      }
      assert.deepEqual(outlineOf(updated), outlineOf(parseText('fresh.tsx', text)));
    });
    fc.assert(property, { seed: 1, numRuns: 200 });
  });
});
