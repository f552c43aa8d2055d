import assert from 'node:assert/strict';
import { marksOf } from '../../../src/targets/dart/joined/marks';
import { outlineOf } from '../../../src/targets/dart/rewriter/outline';

const CASES = {
  'a flag of any name': ['var gone = false; void dispose() => gone = true;', 'gone true'],
  'a flag that is cleared': [
    'var alive = true; void dispose() { this.alive = false; }',
    'alive false',
  ],
  'a flag that is set in an assert': [
    'var _over = false; void dispose() { assert(() { _over = true; return true; }()); }',
    '_over true',
  ],
  'a flag that a private helper sets': [
    'var _over = false; void _end() { _over = true; } void dispose() { _end(); }',
    '_over true',
  ],
  'a controller of its own': [
    'late final _out = StreamController<int>.broadcast(); void dispose() { _out.close(); }',
    '_out close',
  ],
  'a subscription': ['Sub? _one; void dispose() { _one?.cancel(); }', '_one cancel'],
  'an object that is let go': [
    'Object? _view = View(); void dispose() { _view = null; }',
    '_view null',
  ],
  'no flag that another method sets too': [
    'var _idle = false; void stop() { _idle = true; } void dispose() { _idle = true; }',
  ],
  'no flag of a helper that others call': [
    'var _idle = false; void _stop() { _idle = true; } void pause() => _stop(); void dispose() { _stop(); }',
  ],
  'no flag that is given any value elsewhere': [
    'var _idle = false; void set(bool idle) { _idle = idle; } void dispose() { _idle = true; }',
  ],
  'no value that a field starts with': [
    'var _busy = false; View? _view; void dispose() { _busy = false; _view = null; }',
  ],
  'no controller that was handed in': ['final Sink _out; void dispose() { _out.close(); }'],
  "no field of another object's": ['var gone = false; void dispose() { other.gone = true; }'],
  'no static field': ['static var gone = false; void dispose() { gone = true; }'],
};

describe('what shows that a teardown has run', () => {
  for (const [name, [members, ...expected]] of Object.entries(CASES)) {
    it(`is ${name}`, () => {
      const { tokens, types } = outlineOf(`class Page { ${members} }`);
      const marks = marksOf(tokens, types[0], ['dispose']);
      assert.deepEqual(
        marks.map(({ field, value }) => `${field} ${value}`),
        expected,
      );
    });
  }
});
