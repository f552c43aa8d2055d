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

/** The SDK has no Flutter and no Riverpod, so these stand in for the few members that a fix uses. */
const FRAMEWORKS = {
  'flutter.dart': `class State {
  bool mounted = true;
  void dispose() => mounted = false;
}
class TextEditingController {
  final listeners = <void Function()>[];
  void addListener(void Function() listener) => listeners.add(listener);
  void removeListener(void Function() listener) => listeners.remove(listener);
  void dispose() => print('disposed');
}
class Ref {
  final cleanUps = <void Function()>[];
  void onDispose(void Function() cleanUp) => cleanUps.add(cleanUp);
}
class Provider {
  Provider.autoDispose(void Function(Ref) create) {
    final ref = Ref();
    create(ref);
    for (final cleanUp in ref.cleanUps) { cleanUp(); }
  }
}`,
};

describe('a fixed Flutter or Riverpod program', () => {
  const run = (name: string, text: string) =>
    outputOf(name, text.replace('package:flutter/widgets.dart', 'flutter.dart'), FRAMEWORKS);
  const cases = {
    'releases its listeners, timers and provider': {
      code: `final volume = TextEditingController();
class A extends State {
  void initState() {
    volume.addListener(_changed);
    volume.addListener(() {
      print(mounted);
    });
    Timer.periodic(const Duration(milliseconds: 1), (_) => throw 'ticked');
  }
  void _changed() {}
}
void main() {
  runZonedGuarded(() {
    A()..initState()..dispose();
    Provider.autoDispose((ref) {
      bus.stream.listen(print);
    });
    print('\${volume.listeners.length} \${bus.hasListener}');
  }, (error, _) { print(error); exit(0); });
}`,
      before: '2 true ticked',
      after: '0 false',
      shows: /volume\.removeListener\(_changed\);[^]*ref\.onDispose/,
    },
    'disposes of its controller, by hand': {
      code: `class A extends State {
  final name = TextEditingController();
  Object build() => Offer.value(value: name);
}
class Offer { Offer.value({required Object value}); }
void main() => A().dispose();`,
      before: '',
      after: 'disposed',
      isByHand: true,
    },
    'adds and removes the same method': {
      code: `final volume = TextEditingController();
class A extends State {
  void initState() {
    volume.addListener(() { print(mounted); });
  }
  @override
  void dispose() {
    volume.removeListener(() {});
    super.dispose();
  }
}
void main() {
  A()..initState()..dispose();
  print(volume.listeners.length);
}`,
      before: '1',
      after: '0',
      shows: /void _listener\(\) \{ print\(mounted\); \}\n/,
    },
    'does not listen once it is gone, by hand': {
      code: `class A extends State {
  StreamSubscription<int>? _updates;
  Future<void> join() async {
    await null;
    _updates = bus.stream.listen(print);
  }
  @override
  void dispose() {
    _updates?.cancel();
    super.dispose();
  }
}
Future<void> main() async {
  final a = A();
  final joining = a.join();
  a.dispose();
  await joining;
  print(bus.hasListener);
}`,
      before: 'true',
      after: 'false',
      isByHand: true,
    },
  };
  fixes(
    'a.dart',
    `import 'dart:io';\nimport 'package:flutter/widgets.dart';\n${PRELUDE}`,
    cases,
    run,
  );
});
