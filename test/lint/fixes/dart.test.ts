import assert from 'node:assert/strict';
import { fixText } from '../../../src/lint/fixes';
import { applyEdits } from '../../../src/lint/fixes/edit';
import { lintText } from '../../../src/lint/lint';
import { fixes, outputOf } from './run';

const PRELUDE = `import 'dart:async';
final bus = StreamController<int>.broadcast();
`;

describe('a fixed Dart class', () => {
  fixes('a.dart', PRELUDE, {
    'cancels what a Set, a field and its own constructor hold': {
      code: `class A {
  final Set<StreamSubscription<int>> all = {};
  StreamSubscription<int>? unused;
  late final StreamSubscription<int> first;
  A(Stream<int> moves) {
    all.add(moves.listen(print));
    first = moves.listen(print);
    moves.listen(print);
  }
  void neverCalled() {
    unused = bus.stream.listen(print);
  }
  void dispose() => print('disposed');
}
void main() {
  A(bus.stream).dispose();
  print(bus.hasListener);
}`,
      before: 'disposed true',
      after: 'disposed false',
    },
    "uses the teardown of the user's own Bloc, and that of a State": {
      code: `abstract class Bloc { void dispose() {} }
class Score extends Bloc {
  Score(Stream<int> points) {
    points.listen(print);
  }
  @override
  void dispose() {}
}
class State { void dispose() => print('base'); }
class View extends State {
  View() {
    bus.stream.listen(print);
  }
}
void main() {
  Score(bus.stream).dispose();
  View().dispose();
  print(bus.hasListener);
}`,
      before: 'base true',
      after: 'base false',
    },
  });

  it('is not offered a read of a late field that may be unset', () => {
    const text = `${PRELUDE}class A {
  late StreamSubscription<int> updates;
  void start() { updates = bus.stream.listen(print); }
  void dispose() {}
}`;
    assert.deepEqual(
      lintText('a.dart', text).warnings.map((warning) => warning.fixes()),
      [[]],
    );
  });

  it('needs no import in a part of a library', () => {
    const text =
      "part of 'a.dart';\nclass A {\n  A(Stream<int> s) {\n    s.listen(print);\n  }\n  void dispose() {}\n}\n";
    const fixed = fixText('b.dart', text);
    assert.equal(fixed.fixed, 1);
    assert.doesNotMatch(fixed.text, /import|StreamSubscription/);
  });
});

describe('a fixed asBroadcastStream', () => {
  it('is left by --fix, and by hand can pause its source for a later listener', async () => {
    const text = `final ticks = Stream<int>.periodic(const Duration(milliseconds: 5), (n) => n).asBroadcastStream();
Future<void> main() async {
  print(await ticks.first);
  await Future<void>.delayed(const Duration(milliseconds: 50));
  print(await ticks.first);
}`;
    assert.equal(fixText('a.dart', text).text, text);
    const [, pausing] = lintText('a.dart', text).warnings[0].fixes();
    // It ends by itself only if the timer has stopped.
    assert.equal(await outputOf('a.dart', applyEdits(text, pausing.edits)), '0 1');
  });
});
