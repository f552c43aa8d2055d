import assert from 'node:assert/strict';
import { runInNewContext } from 'node:vm';
import { preview } from '../../instrumentation/agent/probe/preview';

describe('the preview of a value', () => {
  it("shows what the platform's own types hold", () => {
    const previews: [unknown, string][] = [
      [new Map([['user', { id: 1 }]]), 'Map(1) { "user" => { id: 1 } }'],
      [new Set([1, 2, 3, 4, 5, 6, 7]), 'Set(7) { 1, 2, 3, 4, 5, 6, … }'],
      [runInNewContext('new Set([1])'), 'Set(1) { 1 }'],
      [{ at: { start: new Date(0) } }, '{ at: { start: 1970-01-01T00:00:00.000Z } }'],
      [new Date(NaN), 'Invalid Date'],
      [new URL('https://example.com/a?b'), 'URL https://example.com/a?b'],
      [/a+/gi, '/a+/gi'],
      [Buffer.from('héllo\n'), 'Buffer(7) "héllo\\n"'],
      [Buffer.from([0, 255, 16]), 'Buffer(3) <00 ff 10>'],
    ];
    assert.deepEqual(
      previews.map(([value]) => preview(value)),
      previews.map(([, text]) => text),
    );
  });

  it("runs none of a subclass's code, and is not misled by a class's name", () => {
    class Guarded extends Map {
      get size() {
        throw new Error('size was read');
      }
      entries() {
        throw new Error('entries was called');
      }
    }
    const namesake = new (class Map {
      zoom = 2;
    })();
    assert.deepEqual(
      [preview(new Guarded([[1, 2]])), preview(namesake)],
      ['Guarded(1) { 1 => 2 }', 'Map { zoom: 2 }'],
    );
  });
});
