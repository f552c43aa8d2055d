import assert from 'node:assert/strict';
import fc from 'fast-check';
import { followLines } from '../../src/editor/line-map';

/** Each letter is a line. A line that is gone is null. */
const follow = (before: string, after: string) =>
  followLines([...before], [...after]).map(({ index, isKept }) => (isKept ? index : null));

describe('following lines through edits', () => {
  it('never takes a changed line for another with the same text', () => {
    assert.deepEqual(follow('xAyAz', 'xByAz'), [0, null, 2, 3, 4]);
    assert.deepEqual(follow('xAyAz', 'nxAyBzn'), [1, 2, 3, null, 5]);
    assert.deepEqual(follow('AA', 'BA'), [null, 1]);
    assert.deepEqual(follow('AA', 'AB'), [0, null]);
  });

  it('keeps a line that was only indented', () => {
    assert.deepEqual(followLines(['a()'], ['{', '  a()', '}']), [{ index: 1, isKept: true }]);
  });

  it('finds each line that random insertions and removals have left', () => {
    const edits = fc.array(fc.constantFrom('keep', 'remove', 'insert above'), { maxLength: 40 });
    const property = fc.property(edits, (chosen) => {
      const before = chosen.map((_, index) => `line ${index}`);
      const after = before.flatMap(
        (line, index) =>
          ({ keep: [line], remove: [], 'insert above': ['new', line] })[chosen[index]],
      );
      assert.deepEqual(
        followLines(before, after).map(({ index, isKept }) => (isKept ? index : -1)),
        before.map((line) => after.indexOf(line)),
      );
    });
    fc.assert(property, { seed: 1 });
  });
});
